import { badInput, type BeringError, type Place } from '../../logic/index.js';
import { NEEDS_MORE } from '../text/chunk-reader.js';
import { Lines } from '../text/lines.js';

export const END = -1;

const COMMENT = /%[^\r\n]*/y;
const SHOWN = /[\p{L}\p{N}_]{1,30}|:-|[^]/uy;

/** A cursor over DLGP text. The parser says which token it wants, since `<` and `-` mean two things each. */
export class Lexer {
  offset = 0;
  private readonly lines: Lines;

  constructor(
    readonly text: string,
    origin: Place,
    private readonly isLast = true,
  ) {
    this.lines = new Lines(text, origin);
  }

  /** Skips blanks and comments, and gives the code of the next character, or END. */
  peek(): number {
    for (const { text } = this; this.offset < text.length;) {
      const code = text.charCodeAt(this.offset);
      if (code === 0x20 || (code >= 0x09 && code <= 0x0d) || code === 0xa0 || code === 0xfeff) this.offset++;
      else if (code === 0x25) this.match(COMMENT);
      else return code;
    }
    this.reachEnd();
    return END;
  }

  /** Where the next token starts. */
  start(): number {
    this.peek();
    return this.offset;
  }

  sees(symbol: string): boolean {
    return this.peek() === symbol.charCodeAt(0) && (symbol.length === 1 || this.text.startsWith(symbol, this.offset));
  }

  accept(symbol: string): boolean {
    const seen = this.sees(symbol);
    if (seen) this.offset += symbol.length;
    return seen;
  }

  expect(symbol: string, wanted = `"${symbol}"`): void {
    if (!this.accept(symbol)) throw this.unexpected(wanted);
  }

  /** Takes what a sticky pattern matches right here. */
  match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.offset);
    if (!pattern.test(this.text)) return undefined;
    this.offset = pattern.lastIndex;
    return this.text.slice(start, this.offset);
  }

  /** Takes the next token if a sticky pattern matches it. */
  token(pattern: RegExp): string | undefined {
    this.peek();
    return this.match(pattern);
  }

  /** To be called when a token runs into the end of the text. */
  reachEnd(): void {
    if (!this.isLast) throw NEEDS_MORE;
  }

  placeOf(offset: number): Place {
    return this.lines.placeOf(offset);
  }

  error(message: string, offset = this.offset): BeringError {
    return badInput(message, this.placeOf(offset));
  }

  unexpected(wanted: string): BeringError {
    const start = this.start();
    const found = this.match(SHOWN);
    return this.error(`Expected ${wanted} but found ${found ? JSON.stringify(found) : 'the end of the text'}.`, start);
  }
}
