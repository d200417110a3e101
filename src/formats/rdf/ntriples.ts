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
const PLAIN_LINE = new RegExp(`(${NODE})[ \\t]+(${IRI})[ \\t]+(?:(${NODE})|${LITERAL})[ \\t]*\\.(?:\\r\\n?|\\n)`, 'y');
const ANY_LINE = /([^\r\n]*)(?:\r\n?|\n)/y;
const MAX_CACHED_PREDICATES = 4096;

interface N3Error {
  readonly context?: { token?: { start: number }; previousToken?: { end: number } };
}

/** Reads plain lines with one pattern, several times as fast as n3, and gives every other line to n3. */
export class NTriplesReader implements ChunkReader {
  private readonly triples: Triples;
  private readonly limits: Limits;
  private readonly predicates = new Map<string, Term>();
  private readonly parser: Parser;
  private held = '';
  private line = 1;
  private column = 1;
  private subjectText = '';
  private subject: Term = '';

  constructor(private readonly options: ReadOptions) {
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.triples = new Triples(options, () => this.here());
    this.parser = this.newParser();
  }

  write(chunk: string): void {
    const text = this.held + chunk;
    let offset = 0;
    for (; ; this.line++) {
      PLAIN_LINE.lastIndex = ANY_LINE.lastIndex = offset;
      const plain = PLAIN_LINE.exec(text);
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
  }

  take(): Statement[] {
    return this.triples.take();
  }

  private readPlain(match: RegExpExecArray): void {
    if (match[1] !== this.subjectText) this.subject = this.node((this.subjectText = match[1]!));
    const object =
      match[3] === undefined ? plainLiteral(match[4]!, match[5], match[6]?.slice(1, -1)) : this.node(match[3]);
    this.triples.add(makeAtom(this.predicate(match[2]!), [this.subject, object]));
  }

  private predicate(text: string): Term {
    let term = this.predicates.get(text);
    if (term === undefined) {
      if (this.predicates.size === MAX_CACHED_PREDICATES) this.predicates.clear();
      this.predicates.set(detach(text), (term = this.node(text)));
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
      return badInput('This is Turtle, not N-Triples. Give the file the ending .ttl.', this.here());
    if (/^\s*<<|>\s*<</.test(line)) return badInput(RDF_STAR, this.here());
    try {
      this.newParser().parse(line);
    } catch (again) {
      const { token, previousToken } = (again as N3Error).context ?? {};
      this.column = 1 + (token?.start ?? previousToken?.end ?? 0);
    }
    return this.triples.located(error);
  }

  /** For N-Quads, so that a fourth term is reported as a named graph. */
  private newParser(): Parser {
    return new Parser({ format: 'N-Quads', blankNodePrefix: '_:' });
  }

  private here(): Place {
    return { file: this.options.file, line: this.line, column: this.column };
  }
}
