import { Parser } from 'n3';
import {
  DEFAULT_LIMITS,
  badInput,
  makeAtom,
  type Limits,
  type Place,
  type Statement,
  type Term,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import type { ChunkReader } from '../text/chunk-reader.js';
import { detach } from '../text/detach.js';
import { isTooLong, tooLong } from '../text/input-limits.js';
import { IRI, NODE, literalPattern, plainLiteral, plainNode } from './plain-terms.js';
import { RDF_STAR, Triples } from './triples.js';

const LITERAL = literalPattern(IRI);
/** A line without comments or rare escapes, as nearly all are. */
const PLAIN_TRIPLE = `(${NODE})[ \\t]+(${IRI})[ \\t]+(?:(${NODE})|${LITERAL})`;
const LINE_END = '[ \\t]*\\.(?:\\r\\n?|\\n)';
const PLAIN_LINES = {
  triple: new RegExp(PLAIN_TRIPLE + LINE_END, 'y'),
  quad: new RegExp(`${PLAIN_TRIPLE}(?:[ \\t]+(${NODE}))?${LINE_END}`, 'y'),
};
const ANY_LINE = /([^\r\n]*)(?:\r\n?|\n)/y;
const MAX_CACHED_NAMES = 4096;

interface N3Error {
  readonly context?: { token?: { start: number }; previousToken?: { end: number } };
}

/** N-Triples, or N-Quads for a dataset. Reads plain lines with one pattern, several times as fast as n3, and gives every other line to n3. */
export class NTriplesReader implements ChunkReader {
  private readonly triples: Triples;
  private readonly limits: Limits;
  private readonly names = new Map<string, Term>();
  private readonly parser: Parser;
  private held = '';
  private line = 1;
  private column = 1;
  private subjectText = '';
  private subject: Term = '';

  constructor(
    private readonly options: ReadOptions,
    isDataset: boolean,
  ) {
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.triples = new Triples(options, () => this.here(), isDataset);
    this.parser = this.newParser();
  }

  write(chunk: string): void {
    const text = this.held + chunk;
    const plainLine = this.triples.graphs ? PLAIN_LINES.quad : PLAIN_LINES.triple;
    let offset = 0;
    for (; ; this.line++) {
      plainLine.lastIndex = ANY_LINE.lastIndex = offset;
      const plain = plainLine.exec(text);
      const match = plain ?? ANY_LINE.exec(text);
      const end = match ? offset + match[0].length : text.length;
      if (isTooLong(text, offset, end, this.limits)) throw tooLong('line', this.limits, this.here());
      if (!match) break;
      if (plain) this.readPlain(plain);
      else this.readOther(match[1]!);
      offset = end;
    }
    this.held = text.slice(offset);
  }

  end(): void {
    this.write('\n');
    this.triples.graphs?.report();
  }

  take(): Statement[] {
    return this.triples.take();
  }

  private readPlain(match: RegExpExecArray): void {
    if (this.triples.graphs?.takes(match[7] && this.repeated(match[7])) === false) return;
    if (match[1] !== this.subjectText) this.subject = this.node((this.subjectText = match[1]!));
    const object =
      match[3] === undefined ? plainLiteral(match[4]!, match[5], match[6]?.slice(1, -1)) : this.node(match[3]);
    this.triples.add(makeAtom(this.repeated(match[2]!), [this.subject, object]));
  }

  /** A predicate or a graph, of which a file has few. */
  private repeated(text: string): Term {
    let term = this.names.get(text);
    if (term === undefined) {
      if (this.names.size === MAX_CACHED_NAMES) this.names.clear();
      this.names.set(detach(text), (term = this.node(text)));
    }
    return term;
  }

  private node(text: string): Term {
    return plainNode(text, this.options.scope);
  }

  private readOther(line: string): void {
    try {
      for (const quad of this.parser.parse(line)) this.triples.addQuad(quad);
    } catch (error) {
      throw this.explained(line, error);
    }
  }

  /** A new parser reads the line again, since the old one's last token may be of another line. */
  private explained(line: string, error: unknown): Error {
    if (/^\s*(?:@prefix|@base|prefix|base)\s/i.test(line))
      return badInput(
        `This is ${this.triples.graphs ? 'TriG, not N-Quads. Give the file the ending .trig' : 'Turtle, not N-Triples. Give the file the ending .ttl'}.`,
        this.here(),
      );
    if (/^\s*<<|>\s*<</.test(line)) return badInput(RDF_STAR, this.here());
    try {
      this.newParser().parse(line);
    } catch (again) {
      const { token, previousToken } = (again as N3Error).context ?? {};
      this.column = 1 + (token?.start ?? previousToken?.end ?? 0);
    }
    return this.triples.located(error);
  }

  /** Always for N-Quads, so that a fourth term in N-Triples is reported as a named graph. */
  private newParser(): Parser {
    return new Parser({ format: 'N-Quads', blankNodePrefix: '_:' });
  }

  private here(): Place {
    return { file: this.options.file, line: this.line, column: this.column };
  }
}
