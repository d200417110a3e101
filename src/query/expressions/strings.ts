import {
  booleanTerm,
  isNumber,
  isText,
  languageTerm,
  lexicalOf,
  limitExceeded,
  literalOf,
  textTerm,
  type Term,
} from '../../logic/index.js';
import { compilePattern } from './patterns.js';

interface Text {
  readonly lexical: string;
  readonly language?: string | undefined;
}

/** CONCAT and REPLACE can double a text at every step. */
const MAX_COMPUTED_LENGTH = 16 * 1024 * 1024;

/** Plain or language-tagged text; undefined for any other term. */
export function textOf(term: Term): Text | undefined {
  if (isText(term)) return { lexical: lexicalOf(term) };
  const literal = term.startsWith('"') ? literalOf(term) : undefined;
  return literal?.language ? literal : undefined;
}

function sameLanguage(lexical: string, { language }: Pick<Text, 'language'>): Term {
  return language ? languageTerm(lexical, language) : textTerm(lexical);
}

function requireLength(length: number): void {
  if (length > MAX_COMPUTED_LENGTH)
    throw limitExceeded('limits.maxMemoryMb', `A computed text may have ${MAX_COMPUTED_LENGTH} characters at most`);
}

export function onText(compute: (text: Text) => Term): (term: Term) => Term | null {
  return (term: Term): Term | null => {
    const text = textOf(term);
    return text ? compute(text) : null;
  };
}

export function mapText(change: (lexical: string) => string): (term: Term) => Term | null {
  return onText((text) => sameLanguage(change(text.lexical), text));
}

/** SPARQL's rule for two texts: the second has the first's language, or none. */
function onTextPair(compute: (text: Text, part: string) => Term): (a: Term, b: Term) => Term | null {
  return (a: Term, b: Term): Term | null => {
    const [text, part] = [textOf(a), textOf(b)];
    return text && part && (!part.language || part.language === text.language) ? compute(text, part.lexical) : null;
  };
}

export function testText(test: (text: string, part: string) => boolean): (a: Term, b: Term) => Term | null {
  return onTextPair((text, part) => booleanTerm(test(text.lexical, part)));
}

export function cutText(side: 'before' | 'after'): (a: Term, b: Term) => Term | null {
  return onTextPair((text, part) => {
    const at = text.lexical.indexOf(part);
    if (at < 0) return textTerm('');
    return sameLanguage(side === 'before' ? text.lexical.slice(0, at) : text.lexical.slice(at + part.length), text);
  });
}

export function substring(term: Term, start: Term, length?: Term): Term | null {
  const text = textOf(term);
  if (!text || !isNumber(start) || (length !== undefined && !isNumber(length))) return null;
  const from = Math.round(Number(start)) - 1;
  const to = length === undefined ? Infinity : from + Math.round(Number(length));
  return sameLanguage([...text.lexical].slice(Math.max(0, from), Math.max(0, to)).join(''), text);
}

export function concat(...terms: Term[]): Term | null {
  const texts = terms.map(textOf).filter((text) => text !== undefined);
  if (texts.length < terms.length) return null;
  requireLength(texts.reduce((sum, text) => sum + text.lexical.length, 0));
  const language = texts.every((text) => text.language === texts[0]!.language) ? texts[0]?.language : undefined;
  return sameLanguage(texts.map((text) => text.lexical).join(''), { language });
}

export function matchesPattern(term: Term, pattern: Term, flags: Term = '""'): Term | null {
  const text = textOf(term);
  if (!text || !isText(pattern) || !isText(flags)) return null;
  return booleanTerm(compilePattern(lexicalOf(pattern), lexicalOf(flags)).matcher(text.lexical).find());
}

export function replacePattern(term: Term, pattern: Term, replacement: Term, flags: Term = '""'): Term | null {
  const text = textOf(term);
  if (!text || ![pattern, replacement, flags].every(isText)) return null;
  const matcher = compilePattern(lexicalOf(pattern), lexicalOf(flags)).matcher(text.lexical);
  const group = (index: number): string => (index <= matcher.groupCount() ? (matcher.group(index) ?? '') : '');
  let result = '';
  let done = 0;
  while (matcher.find()) {
    result += text.lexical.slice(done, matcher.start());
    result += lexicalOf(replacement).replace(
      /\\([\\$])|\$(\d)/g,
      (_, escaped?: string, index?: string): string => escaped ?? group(Number(index)),
    );
    done = matcher.end();
    requireLength(result.length);
  }
  return sameLanguage(result + text.lexical.slice(done), text);
}

export function matchesLanguage(tag: Term, range: Term): Term | null {
  if (!isText(tag) || !isText(range)) return null;
  const [language, wanted] = [lexicalOf(tag).toLowerCase(), lexicalOf(range).toLowerCase()];
  return booleanTerm(wanted === '*' ? language !== '' : language === wanted || language.startsWith(`${wanted}-`));
}

export function percentEncode(text: string): string {
  return [...Buffer.from(text)]
    .map((byte) =>
      /[\w.~-]/.test(String.fromCharCode(byte))
        ? String.fromCharCode(byte)
        : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
    )
    .join('');
}
