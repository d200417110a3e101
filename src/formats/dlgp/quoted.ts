import type { Lexer } from './lexer.js';

// eslint-disable-next-line no-control-regex -- an IRI holds no control character
const IRI_RUN = /[^\x00-\x20<>"{}|^`\\]*/y;
const TEXT_RUN = /[^"'\\\r\n]*/y;
const CODE_POINT = /\\u[\dA-Fa-f]{4}|\\U00(?:0[\dA-Fa-f]|10)[\dA-Fa-f]{4}/y;
const LABEL_RUN = /[^\]\r\n]*/y;
const ESCAPED: Readonly<Record<string, string>> = {
  ...{ t: '\t', b: '\b', n: '\n', r: '\r', f: '\f' },
  ...{ '"': '"', "'": "'", '\\': '\\' },
};

/** Reads `<…>`, with the cursor on its bracket. */
export function readIri(lexer: Lexer): string {
  const start = lexer.offset++;
  for (let iri = ''; ; iri += readCodePoint(lexer)) {
    iri += lexer.match(IRI_RUN)!;
    const char = lexer.text[lexer.offset];
    if (char === '\\') continue;
    if (char === '>') {
      lexer.offset++;
      return iri;
    }
    if (char === undefined) lexer.reachEnd();
    if (char === undefined || char === '\n' || char === '\r') throw lexer.error('This IRI has no closing ">".', start);
    throw lexer.error(`An IRI cannot hold ${JSON.stringify(char)}. Close it with ">", or use a \\u escape.`);
  }
}

/** Reads text in any of Turtle's four kinds of quotes, with the cursor on the first. */
export function readText(lexer: Lexer): string {
  const { text, offset: start } = lexer;
  const triple = text[start]!.repeat(3);
  const quote = text.startsWith(triple, start) ? triple : text[start]!;
  lexer.offset += quote.length;
  let value = lexer.match(TEXT_RUN)!;
  while (!text.startsWith(quote, lexer.offset)) {
    const char = text[lexer.offset];
    if (char === undefined) lexer.reachEnd();
    if (char === undefined || (quote !== triple && (char === '\n' || char === '\r')))
      throw lexer.error(`This text has no closing ${quote}.`, start);
    value += char === '\\' ? readEscape(lexer) : text[lexer.offset++]!;
    value += lexer.match(TEXT_RUN)!;
  }
  lexer.offset += quote.length;
  return value;
}

/** Reads `[label]`, with the cursor on its bracket. A backslash is itself, unless it starts a code point. */
export function readLabel(lexer: Lexer): string {
  const start = lexer.offset++;
  const label = lexer.match(LABEL_RUN)!;
  if (lexer.offset === lexer.text.length) lexer.reachEnd();
  if (lexer.text[lexer.offset++] !== ']') throw lexer.error('This label has no closing "]".', start);
  return label.replace(/\\u[\dA-Fa-f]{4}/g, codePointOf);
}

function readEscape(lexer: Lexer): string {
  const char = ESCAPED[lexer.text.charAt(lexer.offset + 1)];
  if (char === undefined) return readCodePoint(lexer);
  lexer.offset += 2;
  return char;
}

function readCodePoint(lexer: Lexer): string {
  const escape = lexer.match(CODE_POINT);
  if (escape === undefined) throw lexer.error('This backslash starts no valid escape.');
  return codePointOf(escape);
}

function codePointOf(escape: string): string {
  return String.fromCodePoint(parseInt(escape.slice(2), 16));
}
