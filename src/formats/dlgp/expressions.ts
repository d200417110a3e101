import { call, didYouMean, type Call, type Expression, type Operator, type Term } from '../../logic/index.js';
import { tooDeep } from '../text/input-limits.js';
import { AGGREGATES, COMPARISONS, FUNCTIONS } from './functions.js';
import type { HeadTerms } from './head-terms.js';
import type { Lexer } from './lexer.js';
import type { TermReader } from './terms.js';

const CALLED_WORD = /[a-z]\w*(?=[ \t]*\()/y;
const DISTINCT = /distinct(?=\s+[^\s,)]|\()/y;
const MOD = /mod(?=[\s(])/y;
const NEGATION = /-(?![\d.])/y;
const OPERATOR_STARTS: ReadonlySet<number> = new Set([...'=!<>+-*/'].map((char) => char.charCodeAt(0)));

/** Reads comparisons, arithmetic and function calls. */
export class ExpressionReader {
  /** Set while a head is read, where aggregates may stand. */
  head: HeadTerms | undefined;
  private readonly lexer: Lexer;
  private depth = 0;

  constructor(
    private readonly terms: TermReader,
    private readonly maxNesting: number,
  ) {
    this.lexer = terms.lexer;
  }

  seesOperator(): boolean {
    const code = this.lexer.peek();
    return OPERATOR_STARTS.has(code) || (code === 0x6d && this.sees(MOD));
  }

  /** Whether what comes next can only be an expression. */
  seesOperand(): boolean {
    return this.lexer.sees('(') || this.lexer.sees('-');
  }

  /** Takes a bare word that stands before a parenthesis. */
  calledWord(): string | undefined {
    return this.lexer.token(CALLED_WORD);
  }

  /** `first` is its first operand, if that has been read already. */
  comparison(first?: Expression): Call {
    const left = this.sum(first);
    const comparison = this.compared(left);
    if (comparison) return comparison;
    throw this.lexer.unexpected('a comparison such as "=" or "<"');
  }

  /** Reads `(a, b, …)` in a head, where each may be an expression. */
  headTerms(): Term[] {
    const { lexer } = this;
    const list: Term[] = [];
    if (!lexer.accept('(') || lexer.accept(')')) return list;
    do {
      const start = lexer.start();
      // Nearly every head is a fact, whose terms must be read fast.
      const first = this.seesOperand() || this.sees(CALLED_WORD) ? this.operand() : this.terms.term();
      list.push(this.head!.termFor(lexer.sees(',') || lexer.sees(')') ? first : this.sum(first), start));
    } while (lexer.accept(','));
    lexer.expect(')', '"," or ")"');
    return list;
  }

  /** Reads `(a, b, …)`. */
  arguments(): Expression[] {
    const args: Expression[] = [];
    this.lexer.expect('(');
    if (this.lexer.accept(')')) return args;
    do args.push(this.nested());
    while (this.lexer.accept(','));
    this.lexer.expect(')', '"," or ")"');
    return args;
  }

  functionCall(name: string, args: readonly Expression[], start: number): Call {
    const signature = FUNCTIONS.get(name.toLowerCase());
    if (!signature) {
      if (AGGREGATES.some((operator) => operator === name))
        throw this.lexer.error(`"${name}" is an aggregate, which can only stand in a head, before ":-".`, start);
      const hint = didYouMean(name, [...FUNCTIONS.keys(), ...(this.head ? AGGREGATES : [])]);
      throw this.lexer.error(`"${name}" is not a function, and an atom cannot stand here.${hint}`, start);
    }
    const { operator, least, most } = signature;
    if (args.length >= least && args.length <= most) return { operator, args };
    const count = least === most ? least : most === Infinity ? `at least ${least}` : `${least} or ${most}`;
    throw this.lexer.error(`"${name}" takes ${count} argument${count === 1 ? '' : 's'}, not ${args.length}.`, start);
  }

  private compared(left: Expression): Call | undefined {
    for (const [symbol, operator] of COMPARISONS)
      if (this.lexer.accept(symbol)) return call(operator, left, this.sum());
    return undefined;
  }

  private nested(): Expression {
    this.descend();
    const left = this.sum();
    const expression = this.compared(left) ?? left;
    this.depth--;
    return expression;
  }

  private sum(first?: Expression): Expression {
    return this.chain(this.product(first), ['+', '-'], () => this.product());
  }

  private product(first?: Expression): Expression {
    return this.chain(first ?? this.operand(), ['*', '/', 'mod'], () => this.operand());
  }

  /** Each link counts as a level, since the tree grows that deep. */
  private chain(first: Expression, operators: readonly Operator[], next: () => Expression): Expression {
    const { depth } = this;
    let result = first;
    const accept = (symbol: Operator): boolean =>
      symbol === 'mod' ? this.lexer.token(MOD) !== undefined : this.lexer.accept(symbol);
    for (let operator; (operator = operators.find(accept));) {
      this.descend();
      result = call(operator, result, next());
    }
    this.depth = depth;
    return result;
  }

  private operand(): Expression {
    const start = this.lexer.start();
    if (this.lexer.accept('(')) {
      const inner = this.nested();
      this.lexer.expect(')');
      return inner;
    }
    if (this.lexer.match(NEGATION)) {
      this.descend();
      const negated = call('-', '0', this.operand());
      this.depth--;
      return negated;
    }
    const name = this.calledWord();
    if (name === undefined) return this.terms.term();
    const operator = this.head && AGGREGATES.find((own) => own === name);
    if (!operator) return this.functionCall(name, this.arguments(), start);
    this.lexer.expect('(');
    const distinct = this.lexer.token(DISTINCT) !== undefined;
    const expression = this.nested();
    this.lexer.expect(')');
    return this.head!.aggregate({ operator, expression, ...(distinct && { distinct }) }, start);
  }

  private sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.lexer.offset;
    return pattern.test(this.lexer.text);
  }

  private descend(): void {
    if (++this.depth > this.maxNesting) throw tooDeep(this.maxNesting, this.lexer.placeOf(this.lexer.offset));
  }
}
