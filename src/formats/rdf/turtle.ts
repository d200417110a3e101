import { EventEmitter } from 'node:events';
import { Lexer, Parser, type ParserOptions } from 'n3';
import { DEFAULT_LIMITS, badInput, type Limits, type Place, type Statement } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import type { ChunkReader } from '../text/chunk-reader.js';
import { tooDeep, tooLong } from '../text/input-limits.js';
import { placeAfter, startOf } from '../text/lines.js';
import { PlainTurtle } from './plain-turtle.js';
import { NAMED_GRAPHS, RDF_STAR, Triples } from './triples.js';

/** `start` and `end` count from the last line break that n3 skipped, past its indent, or else from its input's start. */
interface Token {
  readonly type: string;
  readonly line: number;
  readonly start: number;
  readonly end: number;
}

type OnToken = (error: Error | null, token: Token) => void;

/** n3 tells no columns and has no limits, so both are worked out from its lexer's state. */
interface LexerState {
  readonly _input?: string | null;
  readonly _line: number;
  tokenize(input: EventEmitter, onToken: OnToken): void;
}

const STAR_TOKENS = ['<<', '<<(', '{|', '~'];
const GRAPH_TOKENS = ['{', 'GRAPH'];

/** Mostly the end of a statement, though only n3 can tell. */
const DOT_AT_LINE_END = /\.[ \t]*\r?\n/g;

/** Reads Turtle, or TriG for a dataset, through n3, but for the runs of plain statements. */
export class TurtleReader implements ChunkReader {
  private readonly triples: Triples;
  private readonly input = new EventEmitter();
  private readonly lexer: LexerState;
  private readonly limits: Limits;
  private readonly plain: PlainTurtle;
  private held = '';
  private isBetweenStatements = true;
  private depth = 0;
  /** What the lexer is working on, the place of its start, and the lexer's own number for that line. */
  private text = '';
  private origin: Place;
  private firstLine = 1;
  /** The last token, the line that its offsets count from, and the line that it ends on. */
  private token: Token | undefined;
  private countedLine = 1;
  private endLine = 1;
  private isPastToken = false;

  constructor(options: ReadOptions, isDataset: boolean) {
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.origin = startOf(options.file);
    this.triples = new Triples(options, () => this.here(), isDataset);
    this.lexer = new Lexer({ n3: false }) as unknown as LexerState;
    const tokenize = (input: EventEmitter, onToken: OnToken): void => this.lexer.tokenize(input, this.watched(onToken));
    const { factory, base } = this.triples;
    const parser = new Parser({
      format: isDataset ? 'TriG' : 'Turtle',
      factory,
      baseIRI: base,
      blankNodePrefix: '_:',
      lexer: { tokenize },
    } as ParserOptions);
    this.plain = new PlainTurtle(options.scope, options.placesEachAtom ? 0 : this.limits.maxStatementBytes, (atom) => {
      if (this.triples.graphs?.takes() ?? true) this.triples.add(atom);
    });
    parser.parse(
      this.input as never,
      (error, quad): void => {
        if (error) throw error;
        if (quad) this.triples.addQuad(quad);
      },
      (prefix, namespace): void => this.plain.declare(prefix, namespace.value),
    );
  }

  /** The lexer gets text up to a blank only: it would take "@en-" at the end of a chunk for "@en". */
  write(chunk: string): void {
    const text = this.held + chunk;
    const end = Math.max(text.lastIndexOf('\n'), text.lastIndexOf(' '), text.lastIndexOf('\t')) + 1;
    this.held = text.slice(end);
    this.share(text.slice(0, end));
    if (this.text.length + this.held.length > this.limits.maxStatementBytes)
      throw tooLong('term', this.limits, this.origin);
  }

  end(): void {
    this.feed(this.held);
    this.held = '';
    this.feed(undefined);
    this.triples.graphs?.report();
  }

  take(): Statement[] {
    return this.triples.take();
  }

  /** n3's turns grow while no plain statement is found, so that a file without any costs little more. */
  private share(text: string): void {
    for (let offset = 0, turn = 0; offset < text.length;) {
      const start = offset;
      if (this.isBetweenStatements && this.text === '') offset = this.plain.read(text, offset);
      if (offset > start) this.origin = placeAfter(text.slice(start, offset), this.origin);
      turn = offset > start ? 0 : 2 * turn + 16;
      DOT_AT_LINE_END.lastIndex = offset + turn;
      const end = DOT_AT_LINE_END.test(text) ? DOT_AT_LINE_END.lastIndex : text.length;
      this.feed(text.slice(offset, end));
      offset = end;
    }
  }

  private feed(chunk: string | undefined): void {
    this.text += chunk ?? '';
    this.firstLine = this.countedLine = this.endLine = this.lexer._line;
    this.token = undefined;
    try {
      this.input.emit(chunk === undefined ? 'end' : 'data', chunk);
    } catch (error) {
      throw this.triples.located(error);
    }
    const rest = this.lexer._input ?? '';
    this.origin = placeAfter(this.text.slice(0, this.text.length - rest.length), this.origin);
    this.text = rest;
  }

  private watched(onToken: OnToken): OnToken {
    return (error, token): void => {
      this.isPastToken = error !== null || token.type === 'eof';
      if (error) throw error;
      if (!this.isPastToken) this.check(token);
      else if (this.depth > 0) throw badInput('The file ends inside brackets.', this.here());
      onToken(null, token);
    };
  }

  private check(token: Token): void {
    if (token.line !== this.endLine) this.countedLine = token.line;
    this.endLine = this.lexer._line;
    this.token = token;
    const { type } = token;
    this.isBetweenStatements = type === '.' && this.depth === 0;
    if (type === ']' || type === ')' || type === '}') this.depth--;
    if ((type === '[' || type === '(' || type === '{') && ++this.depth > this.limits.maxNesting)
      throw tooDeep(this.limits.maxNesting, this.here());
    if (token.end - token.start > this.limits.maxStatementBytes) throw tooLong('term', this.limits, this.here());
    if (STAR_TOKENS.includes(type)) throw badInput(RDF_STAR, this.here());
    if (!this.triples.graphs && GRAPH_TOKENS.includes(type))
      throw badInput(`${NAMED_GRAPHS} N3 formulas are not supported.`, this.here());
  }

  private here(): Place {
    const { text, token } = this;
    const breaks = /(?:\r\n?|\n)[ \t]*/g;
    for (let line = this.firstLine; line < this.countedLine; line++) breaks.test(text);
    let offset = breaks.lastIndex + ((this.isPastToken ? token?.end : token?.start) ?? 0);
    if (this.isPastToken) {
      const blanks = /\s+|#.*/y;
      for (blanks.lastIndex = offset; blanks.test(text);) offset = blanks.lastIndex;
    }
    return placeAfter(text.slice(0, offset), this.origin);
  }
}
