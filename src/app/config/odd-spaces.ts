import { visit, type Document } from 'yaml';

const NAMES: Readonly<Record<string, string>> = {
  '\u00A0': 'a no-break space',
  '\u202F': 'a narrow no-break space',
  '\u200B': 'a space of no width',
  '\u3000': 'an ideographic space',
};
const ODD = '[\\u00A0\\u2000-\\u200B\\u202F\\u205F\\u2060\\u3000\\uFEFF]';
/** In an indent, after the dash of an item, on either side of a key's colon, and between the items of `{ }`. */
const WHERE_BLANKS_COUNT = new RegExp(
  `^[ \\t]*-?${ODD}|(?:^[ \\t-]*|[{,] *)[\\w.-]+(?::${ODD}|${ODD}(?=:))|[{,] *${ODD}(?=[\\w.-]+:)`,
  'gm',
);

/** The first space that looks like a blank where YAML needs one, as text from a web page or a word processor has them. */
export function findOddSpace(text: string, document: Document): { offset: number; message: string } | undefined {
  const texts: (readonly number[])[] = [];
  visit(document, { Scalar: (_, { type, range }) => void (type !== 'PLAIN' && range && texts.push(range)) });
  for (const { 0: match, index } of text.matchAll(WHERE_BLANKS_COUNT)) {
    const offset = index + match.length - 1;
    const line = text.slice(text.lastIndexOf('\n', offset) + 1, offset + 2);
    if (/(?:^|\s)#/.test(line) || texts.some(([start, end]) => start! <= offset && offset < end!)) continue;
    const code = text.charCodeAt(offset).toString(16).toUpperCase().padStart(4, '0');
    return {
      offset,
      message: `This is ${NAMES[text[offset]!] ?? 'a special space'} (U+${code}), which YAML takes for a letter. Type an ordinary blank in its place.`,
    };
  }
  return undefined;
}
