const WORD = /[A-Z]+s(?![a-z])|[A-Z]+(?![a-z])\d*|[A-Z]?[a-z][a-z\d]*|\d+|[^\0-\x7f]/gu;

/**
 * The words of a name in any style, in lower-case ASCII. Accents are dropped, and a letter that has no ASCII form
 * becomes its code point.
 */
export function wordsOf(name: string): string[] {
  const plain = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replaceAll('ß', 'ss')
    .replace(/[^\p{L}\p{N}]/gu, ' ');
  return (plain.match(WORD) ?? []).map((word) =>
    word > '\x7f' ? `u${word.codePointAt(0)!.toString(16)}` : word.toLowerCase(),
  );
}

/** `noun` stands in for a name without letters, and goes before one that starts with a digit. */
export function camelCase(name: string, noun: string): string {
  const words = wordsOf(name);
  if (!/^[a-z]/.test(words[0] ?? '')) words.unshift(noun);
  return words.map((word, i) => (i ? capitalise(word) : word)).join('');
}

export function capitalise(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function decapitalise(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

/** By the rules of English, roughly. A name that looks plural stays as it is. */
export function plural(name: string): string {
  if (/[cC]hild$/.test(name)) return `${name}ren`;
  if (/(?:ss|us|x|z|ch|sh)$/.test(name)) return `${name}es`;
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  if (/[ae]lf$/.test(name)) return `${name.slice(0, -1)}ves`;
  return /(?:s|\d)$/.test(name) ? name : `${name}s`;
}
