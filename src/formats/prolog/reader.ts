import {
  DEFAULT_LIMITS,
  STANDARD_PREFIXES,
  boundVariables,
  type Limits,
  type Place,
  type Prefixes,
  type Statement,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { NEEDS_MORE, type ChunkReader } from '../text/chunk-reader.js';
import { isTooLong, tooLong } from '../text/input-limits.js';
import { startOf } from '../text/lines.js';
import { BodyBuilder } from './bodies.js';
import { REDEFINABLE } from './built-ins.js';
import { GoalReader, isBuiltIn } from './goals.js';
import { Lexer } from './lexer.js';
import { Parser, indicatorOf, type Node } from './parser.js';
import { ClauseTerms } from './terms.js';

/** They tell a Prolog system how to hold or run the clauses, and change no answer. */
const DECLARATIONS = ['dynamic', 'discontiguous', 'multifile', 'table'];
const HARMLESS = ['module/2', 'style_check/1', 'encoding/1'];

/** Reads Prolog without function symbols. A clause that a chunk cuts off is read again from its start. */
export class PrologReader implements ChunkReader {
  private readonly limits: Limits;
  private readonly prefixes: Prefixes;
  private readonly defined = new Set<string>();
  private readonly doubts = new Map<string, Error>();
  private statements: Statement[] = [];
  private pending = '';
  private origin: Place;

  constructor(private readonly options: ReadOptions) {
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.prefixes = { ...STANDARD_PREFIXES, ...options.prefixes };
    this.origin = startOf(options.file);
  }

  write(chunk: string): void {
    this.pending += chunk;
    // Up to its last blank or line break, no token is cut in two.
    const end =
      Math.max(this.pending.lastIndexOf('\n'), this.pending.lastIndexOf('\r'), this.pending.lastIndexOf('. ') + 1) + 1;
    this.read(new Lexer(this.pending.slice(0, end), this.origin, false));
    if (this.pending.length > this.limits.maxStatementBytes) throw tooLong('clause', this.limits, this.origin);
  }

  end(): void {
    this.read(new Lexer(this.pending, this.origin, true));
    for (const [indicator, refusal] of this.doubts) if (!this.defined.has(indicator)) throw refusal;
  }

  take(): Statement[] {
    return this.statements.splice(0);
  }

  private read(lexer: Lexer): void {
    const parser = new Parser(lexer, this.limits.maxNesting);
    let done = 0;
    try {
      while (lexer.peek().kind !== 'eof') {
        const { start } = lexer.peek();
        const place = lexer.placeOf(start);
        const [clause, end] = parser.clause();
        if (isTooLong(lexer.text, start, end, this.limits)) throw tooLong('clause', this.limits, place);
        this.add(clause, place, new ClauseTerms(lexer, this.prefixes));
        done = end;
      }
    } catch (error) {
      if (error !== NEEDS_MORE) throw error;
      this.origin = lexer.placeOf(done);
      this.pending = this.pending.slice(done);
    }
  }

  private add(clause: Node, place: Place, terms: ClauseTerms): void {
    const form = clause.kind === 'structure' ? indicatorOf(clause) : '';
    const [first, second] = clause.args as [Node, Node];
    if (form === '-->/2') throw terms.error('A grammar rule (-->) works on lists, which are not supported.', clause);
    if (form === '=>/2') throw terms.error('A rule with "=>" is a cut, which is not supported. Use ":-".', clause);
    if (form === ':-/1') return this.direct(first, terms);
    if (form === '?-/1' || form === ':-/2')
      return this.addBodies(form === '?-/1' ? undefined : first, second ?? first, place, terms);
    const atom = terms.atom(this.head(clause, terms));
    for (const variable of terms.written.values())
      throw terms.error(
        `A fact with the variable ${variable.name} would hold of everything. Give it a body that says of what. A name needs quotes if it starts with a capital.`,
        variable,
      );
    this.statements.push({ kind: 'facts', atoms: [atom], place });
  }

  /** Without a head it is a query. */
  private addBodies(written: Node | undefined, goal: Node, place: Place, terms: ClauseTerms): void {
    const head = written && terms.atom(this.head(written, terms));
    const onDoubt = (indicator: string, refusal: Error): void =>
      void this.doubts.set(indicator, this.doubts.get(indicator) ?? refusal);
    const builder = new BodyBuilder(terms, head, this.limits);
    const bodies = new GoalReader(terms, this.limits, onDoubt).read(goal).map((goals) => builder.build(goals));
    for (const body of bodies) {
      if (head) this.statements.push({ kind: 'rule', head: [head], equalities: [], body, place });
      else this.statements.push({ kind: 'query', answer: [...boundVariables(body)], body, place });
    }
    if (head) this.statements.push(...builder.helpers);
    for (const warning of builder.warnings) this.options.onWarning?.(warning);
  }

  private head(node: Node, terms: ClauseTerms): Node {
    if (node.kind !== 'structure') throw terms.error(`A ${node.kind} cannot be the head of a clause.`, node);
    if (node.name === ',') throw terms.error('A clause has one head. End each fact with a dot.', node.args[1] ?? node);
    if (isBuiltIn(node)) throw terms.error(`${indicatorOf(node)} is built in, so no clause can define it.`, node);
    if (REDEFINABLE.has(indicatorOf(node))) this.defined.add(indicatorOf(node));
    return node;
  }

  private direct(directive: Node, terms: ClauseTerms): void {
    const { name, args } = directive;
    if (name === ',') return args.forEach((each) => this.direct(each, terms));
    if (DECLARATIONS.includes(name)) return args.forEach((each) => this.declare(each, terms));
    if (HARMLESS.includes(indicatorOf(directive)) || (name === 'use_module' && args[0]?.name === 'library')) return;
    const advice = /^(?:consult|include|ensure_loaded|use_module|\[\])$/.test(name)
      ? 'Name the other file beside this one.'
      : 'It would have a side effect.';
    throw terms.error(`The directive ${indicatorOf(directive)} is not supported. ${advice}`, directive);
  }

  private declare(node: Node, terms: ClauseTerms): void {
    const [name, arity] = node.args;
    if (node.kind === 'list' || node.name === ',') node.args.forEach((each) => this.declare(each, terms));
    else if (indicatorOf(node) === 'as/2') this.declare(name!, terms);
    else if (indicatorOf(node) === '//2') this.defined.add(`${name!.name}/${arity!.name}`);
    else throw terms.error('Expected name/arity. A table that keeps only some of its answers is not supported.', node);
  }
}
