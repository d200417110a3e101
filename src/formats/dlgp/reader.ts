import type { Place, Prefixes, Statement } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { NEEDS_MORE, type ChunkReader } from '../text/chunk-reader.js';
import { startOf } from '../text/lines.js';
import { isTooLong, tooLong } from '../text/input-limits.js';
import { END, Lexer } from './lexer.js';
import { Parser } from './parser.js';

/** Reads DLGP in chunks. A statement that a chunk cuts off is read again from its start. */
export class DlgpReader implements ChunkReader {
  private readonly parser: Parser;
  private statements: Statement[] = [];
  private pending = '';
  private origin: Place;

  constructor(options: ReadOptions) {
    this.parser = new Parser(options);
    this.origin = startOf(options.file);
  }

  get prefixes(): Prefixes {
    return Object.fromEntries(this.parser.namespaces.prefixes);
  }

  write(chunk: string): void {
    this.pending += chunk;
    this.read(new Lexer(wholeTokens(this.pending), this.origin, false));
    const { limits } = this.parser;
    if (this.pending.length > limits.maxStatementBytes) throw tooLong('statement', limits, this.origin);
  }

  end(lastChunk = ''): void {
    this.read(new Lexer(this.pending + lastChunk, this.origin));
  }

  take(): Statement[] {
    const { statements } = this;
    this.statements = [];
    return statements;
  }

  private read(lexer: Lexer): void {
    const { limits } = this.parser;
    let start = 0;
    let isInside = false;
    try {
      for (; lexer.peek() !== END; start = lexer.offset, isInside = false) {
        start = lexer.offset;
        isInside = true;
        const statements = this.parser.next(lexer);
        if (isTooLong(lexer.text, start, lexer.offset, limits))
          throw tooLong('statement', limits, lexer.placeOf(start));
        for (const statement of statements) this.statements.push(statement);
      }
    } catch (error) {
      if (error !== NEEDS_MORE) throw error;
      if (!isInside) start = Math.max(start, lexer.text.lastIndexOf('\n') + 1);
      this.origin = lexer.placeOf(start);
      this.pending = this.pending.slice(start);
    }
  }
}

/** The text up to its last blank, comma or parenthesis, where no word or number can be cut in two. */
function wholeTokens(text: string): string {
  let end = text.length;
  while (end > 0 && !' \n\r\t,)'.includes(text[end - 1]!)) end--;
  return text.slice(0, end);
}
