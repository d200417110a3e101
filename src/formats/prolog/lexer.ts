import { badInput, canonicalNumeral, type BeringError, type Place } from '../../logic/index.js';
import { NEEDS_MORE } from '../text/chunk-reader.js';
import { Lines } from '../text/lines.js';

export interface Token {
  /** `end` is the dot that closes a clause. A `quoted` atom is never an operator. */
  readonly kind: 'atom' | 'quoted' | 'variable' | 'number' | 'string' | 'punctuation' | 'end' | 'eof';
  /** Without quotes and escapes; of a number, its canonical numeral. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const LAYOUT = /\s+|%.*/y;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['variable', /[\p{Lu}\p{Lt}_][\p{L}\p{M}\p{N}_]*/uy],
  ['atom', /\p{L}[\p{L}\p{M}\p{N}_]*|[!;]/uy],
  ['punctuation', /[()[\]{},|]/y],
  ['end', /\.(?=\s|%|$)/y],
  ['atom', /[-+*/\\^<>=~:.?@#&$]+/y],
];
const NUMBER = /0x[\da-fA-F]+|0o[0-7]+|0b[01]+|\d[\d_]*(?<!_)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:x([\da-fA-F]+)\\?|u([\da-fA-F]{4})|U([\da-fA-F]{8})|([0-7]+)\\?|(\r\n?|\n|c\s*)|([^]))/y;
const ESCAPED: Readonly<Record<string, string>> = {
  ...{ a: '\x07', b: '\b', e: '\x1b', f: '\f', n: '\n', r: '\r', s: ' ', t: '\t', v: '\v' },
  ...{ '\\': '\\', "'": "'", '"': '"', '`': '`' },
};

/** Cuts Prolog text into tokens. Unless the text is the last, it must end between two. */
export class Lexer {
  private readonly lines: Lines;
  private offset = 0;
  private ahead: Token | undefined;

  constructor(
    readonly text: string,
    origin: Place,
    private readonly isLast: boolean,
  ) {
    this.lines = new Lines(text, origin);
    if (origin.line === 1 && origin.column === 1 && text.startsWith('#!')) this.offset = text.search(/[\r\n]|$/);
  }

  peek(): Token {
    return (this.ahead ??= this.read());
  }

  next(): Token {
    const token = this.peek();
    this.ahead = undefined;
    return token;
  }

  placeOf(offset: number): Place {
    return this.lines.placeOf(offset);
  }

  error(message: string, offset: number): BeringError {
    return badInput(message, this.placeOf(offset));
  }

  private read(): Token {
    this.skipLayout();
    const start = this.offset;
    const token = (kind: Token['kind'], text: string): Token => ({ kind, text, start, end: this.offset });
    const first = this.text[start];
    if (first === undefined) {
      if (!this.isLast) throw NEEDS_MORE;
      return token('eof', '');
    }
    if (first === "'" || first === '"') return token(first === '"' ? 'string' : 'quoted', this.quoted(first));
    if (first === '`') throw this.error('Text in back quotes is a list, which is not supported. Use "text".', start);
    if (first >= '0' && first <= '9') return token('number', this.number());
    for (const [kind, pattern] of PATTERNS) {
      const text = this.match(pattern)?.[0];
      if (text) return token(kind, text);
    }
    const hint = /[‘’“”„]/.test(first) ? ' Use straight quotes.' : '';
    throw this.error(
      `Prolog does not allow ${JSON.stringify(String.fromCodePoint(this.text.codePointAt(start)!))} here.${hint}`,
      start,
    );
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text);
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  private skipLayout(): void {
    for (;;) {
      if (this.match(LAYOUT)) continue;
      if (!this.text.startsWith('/*', this.offset)) return;
      const end = this.text.indexOf('*/', this.offset + 2);
      if (end < 0) throw this.unclosed('comment', this.offset);
      this.offset = end + 2;
    }
  }

  private number(): string {
    if (this.match(/0'/y)) {
      const char = this.text[this.offset] === '\\' ? this.escape() : this.match(/''|[^]/uy)?.[0];
      if (!char) throw this.unclosed('character code', this.offset);
      return String(char.codePointAt(0));
    }
    const digits = this.match(NUMBER)![0].replaceAll('_', '');
    return canonicalNumeral(/^0[xob]/.test(digits) ? String(BigInt(digits)) : digits)!;
  }

  private quoted(quote: string): string {
    const start = this.offset++;
    const plain = quote === '"' ? /[^"\\\r\n]*/y : /[^'\\\r\n]*/y;
    for (let text = ''; ;) {
      text += this.match(plain)![0];
      const char = this.text[this.offset];
      if (char === undefined) throw this.unclosed('quote', start);
      if (char === '\\') text += this.escape();
      else if (char !== quote)
        throw this.error('This quote is not closed on its line. Write a line break as \\n.', start);
      else if (this.text[++this.offset] === quote) text += this.text[this.offset++];
      else return text;
    }
  }

  private escape(): string {
    const start = this.offset;
    const [whole, hex, short, long, octal, lineBreak, letter] = this.match(ESCAPE) ?? [];
    if (whole === undefined) throw this.unclosed('quote', start);
    if (lineBreak) return '';
    const code = octal ? parseInt(octal, 8) : parseInt(hex ?? short ?? long ?? '', 16);
    const char = letter ? ESCAPED[letter] : code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
    if (char === undefined) throw this.error(`${whole.slice(0, 12)} is no escape. Write a backslash as \\\\.`, start);
    return char;
  }

  private unclosed(what: string, start: number): Error {
    return this.isLast ? this.error(`This ${what} is never closed.`, start) : NEEDS_MORE;
  }
}
