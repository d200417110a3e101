import { call, didYouMean, type Call, type Expression, type Operator } from '../../logic/index.js';
import { tooDeep } from '../text/input-limits.js';
import { COMPARISONS, FUNCTIONS } from './functions.js';
import type { Lexer } from './lexer.js';
import type { TermReader } from './terms.js';

const CALLED_WORD = /[a-z]\w*(?=[ \t]*\()/y;
const NEGATION = /-(?![\d.])/y;
const OPERATOR_STARTS: ReadonlySet<number> = new Set([...'=!<>+-*/'].map((char) => char.charCodeAt(0)));

/** Reads comparisons, arithmetic and function calls. */
export class ExpressionReader {
  private readonly lexer: Lexer;
  private depth = 0;

  constructor(
    private readonly terms: TermReader,
    private readonly maxNesting: number,
  ) {
    this.lexer = terms.lexer;
  }

  seesOperator(): boolean {
    return OPERATOR_STARTS.has(this.lexer.peek());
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
      const hint = didYouMean(name, FUNCTIONS.keys());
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
    return this.chain(first ?? this.operand(), ['*', '/'], () => this.operand());
  }

  /** Each link counts as a level, since the tree grows that deep. */
  private chain(first: Expression, operators: readonly Operator[], next: () => Expression): Expression {
    const { depth } = this;
    let result = first;
    for (let operator; (operator = operators.find((symbol) => this.lexer.accept(symbol)));) {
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
    return name === undefined ? this.terms.term() : this.functionCall(name, this.arguments(), start);
  }

  private descend(): void {
    if (++this.depth > this.maxNesting) throw tooDeep(this.maxNesting, this.lexer.placeOf(this.lexer.offset));
  }
}
