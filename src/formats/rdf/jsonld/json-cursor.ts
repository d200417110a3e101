import { badInput, type Place } from '../../../logic/index.js';
import { NEEDS_MORE } from '../../text/chunk-reader.js';
import { tooDeep } from '../../text/input-limits.js';
import { Lines } from '../../text/lines.js';

/** A scalar is its JSON text, so that a number keeps every digit. */
export type Json = string | Json[] | Map<string, Json>;

const BLANKS = /[ \t\r\n]*/y;
const SCALAR = /(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?![\w.+-])/y;
const WORD = /[\w.+-]*/y;
// eslint-disable-next-line no-control-regex -- JSON forbids these in a string
const STRING_RUN = /[^"\\\x00-\x1f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\dA-Fa-f]{4})/y;

/** Reads JSON values one at a time, with the places and the limits that JSON.parse does not give. */
export class JsonCursor {
  offset = 0;
  private readonly lines: Lines;

  constructor(
    readonly text: string,
    origin: Place,
    private readonly isLast: boolean,
    private readonly maxNesting: number,
  ) {
    this.lines = new Lines(text, origin);
  }

  /** The next character that is not blank; empty at the end of the input. */
  peek(): string {
    this.skip(BLANKS);
    if (this.offset === this.text.length && !this.isLast) throw NEEDS_MORE;
    return this.text.charAt(this.offset);
  }

  accept(char: string): boolean {
    const seen = this.peek() === char;
    if (seen) this.offset++;
    return seen;
  }

  /** Whether another item follows in a list or an object; takes the comma or the closing bracket. */
  hasItem(closing: string, isFirst: boolean): boolean {
    if (this.accept(closing)) return false;
    if (isFirst || this.accept(',')) return true;
    throw this.unexpected(`"," or "${closing}"`);
  }

  /** Reads `"key":`. */
  key(taken: ReadonlyMap<string, unknown>): string {
    if (this.peek() !== '"') throw this.unexpected('a key in double quotes');
    const start = this.offset;
    const key = JSON.parse(this.string()) as string;
    if (taken.has(key)) throw badInput(`The key ${JSON.stringify(key)} stands twice.`, this.placeOf(start));
    if (!this.accept(':')) throw this.unexpected('":"');
    return key;
  }

  value(depth: number): Json {
    const char = this.peek();
    if (char === '"') return this.string();
    if (char !== '[' && char !== '{') return this.scalar();
    if (depth >= this.maxNesting) throw tooDeep(this.maxNesting, this.placeOf(this.offset));
    this.offset++;
    if (char === '[') {
      const items: Json[] = [];
      while (this.hasItem(']', items.length === 0)) items.push(this.value(depth + 1));
      return items;
    }
    const members = new Map<string, Json>();
    while (this.hasItem('}', members.size === 0)) members.set(this.key(members), this.value(depth + 1));
    return members;
  }

  placeOf(offset: number): Place {
    return this.lines.placeOf(offset);
  }

  unexpected(wanted: string): Error {
    const char = this.text.charAt(this.offset);
    const found = char ? JSON.stringify(char) : 'the end of the file';
    return badInput(`Expected ${wanted} but found ${found}.`, this.placeOf(this.offset));
  }

  private scalar(): string {
    const start = this.offset;
    this.skip(WORD);
    if (this.offset === this.text.length && !this.isLast) throw NEEDS_MORE;
    this.offset = start;
    if (!this.skip(SCALAR)) throw this.unexpected('a JSON value');
    return this.text.slice(start, this.offset);
  }

  private string(): string {
    const start = this.offset++;
    do this.skip(STRING_RUN);
    while (this.skip(ESCAPE));
    if (this.text[this.offset] === '"') return this.text.slice(start, ++this.offset);
    if (this.text.length - this.offset < '\\u0000'.length && !this.isLast) throw NEEDS_MORE;
    throw this.unexpected('a closing quote or a valid escape');
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    const matches = pattern.test(this.text);
    if (matches) this.offset = pattern.lastIndex;
    return matches;
  }
}
