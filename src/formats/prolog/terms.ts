import {
  XSD,
  call,
  makeAtom,
  nameTerm,
  textTerm,
  variableTerm,
  type Atom,
  type BeringError,
  type Expression,
  type Operator,
  type Prefixes,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { detach } from '../text/detach.js';
import type { Lexer } from './lexer.js';
import { indicatorOf, type Node } from './parser.js';

/** Gives a variable for a value that is used twice, so that nesting does not double the expression. */
type Share = (value: Expression) => Term;
type Evaluable = (a: Expression, b: Expression, share: Share) => Expression;

const direct =
  (operator: Operator, arity: number): Evaluable =>
  (a, b) =>
    call(operator, ...[a, b].slice(0, arity));
const sharing =
  (build: (a: Term, b: Term) => Expression): Evaluable =>
  (a, b, share) =>
    build(share(a), share(b));
const nearest = sharing((a) =>
  call('if', call('<', a, '0'), call('-', '0', call('round', call('abs', a))), call('round', a)),
);
/** Prolog's has the sign of the divisor, and the algebra's that of the dividend. */
const modulo = (a: Term, b: Term): Expression => call('mod', call('+', call('mod', a, b), b), b);

const EVALUABLES: ReadonlyMap<string, Evaluable> = new Map([
  ...(['+', '-', '*', '/'] as const).map((operator) => [`${operator}/2`, direct(operator, 2)] as const),
  ['-/1', (a): Expression => call('-', '0', a)],
  ['+/1', (a): Expression => call('+', '0', a)],
  ['float/1', (a): Expression => call('+', '0', a)],
  ['///2', direct('idiv', 2)],
  ['rem/2', direct('mod', 2)],
  ['mod/2', sharing(modulo)],
  ['div/2', sharing((a, b) => call('idiv', call('-', a, modulo(a, b)), b))],
  ['min/2', sharing((a, b) => call('if', call('<', a, b), a, b))],
  ['max/2', sharing((a, b) => call('if', call('>', a, b), a, b))],
  ['sign/1', sharing((a) => call('if', call('<', a, '0'), '-1', call('if', call('>', a, '0'), '1', '0')))],
  ['abs/1', direct('abs', 1)],
  ['floor/1', direct('floor', 1)],
  ['ceiling/1', direct('ceil', 1)],
  ['truncate/1', (a): Expression => call('cast', a, `<${XSD}integer>`)],
  ['round/1', nearest],
  ['integer/1', nearest],
]);

/** The terms and the arithmetic of one clause. */
export class ClauseTerms {
  /** For each variable, its spelling and where it first stands. */
  readonly written = new Map<Variable, Node>();
  private fresh = 0;

  constructor(
    readonly lexer: Lexer,
    private readonly prefixes: Prefixes,
  ) {}

  error(message: string, node: Node): BeringError {
    return this.lexer.error(message, node.start);
  }

  atom(node: Node): Atom {
    const [name, { args }] = this.prefixed(node) ?? [nameTerm(node.name), node];
    return makeAtom(
      detach(name),
      args.map((arg) => this.term(arg)),
    );
  }

  term(node: Node): Term {
    const { kind, name, args } = node;
    if (kind === 'list') throw this.error('A list is not supported. State one fact for each member.', node);
    if (kind === 'variable') return this.variable(node);
    if (kind !== 'structure') return detach(kind === 'number' ? name : textTerm(name));
    if (!args.length) return detach(name === 'true' || name === 'false' ? name : nameTerm(name));
    const prefixed = this.prefixed(node);
    if (prefixed && !prefixed[1].args.length) return detach(prefixed[0]);
    const advice = EVALUABLES.has(indicatorOf(node))
      ? 'To work it out, use "is".'
      : 'Make its parts arguments of their own.';
    throw this.error(`The function symbol ${indicatorOf(node)} is not supported. ${advice}`, node);
  }

  /** What `is` makes of the node. `assignments` gets the conditions that set the variables which it has added. */
  value(node: Node, assignments: Expression[]): Expression {
    if (node.kind !== 'structure') return this.term(node);
    const evaluable = EVALUABLES.get(indicatorOf(node));
    if (!evaluable) throw this.error(`The arithmetic function ${indicatorOf(node)} is not supported.`, node);
    const [a, b = '0'] = node.args.map((arg) => this.value(arg, assignments));
    return evaluable(a!, b, (value) => {
      if (typeof value === 'string') return value;
      const variable = this.freshVariable();
      assignments.push(call('same', variable, value));
      return variable;
    });
  }

  private variable(node: Node): Variable {
    // DLGP, in which rules are shown, starts each variable with a capital from A to Z.
    const spelling = /^[A-Z]\w*$/.test(node.name)
      ? node.name
      : `V_${node.name.replace(/\W/g, (char) => char.charCodeAt(0).toString(16))}`;
    const variable = node.name === '_' ? this.freshVariable() : variableTerm(spelling);
    if (!this.written.has(variable)) this.written.set(variable, node);
    return variable;
  }

  freshVariable(): Variable {
    return variableTerm(`#${++this.fresh}`);
  }

  /** The name that `prefix:local` stands for, with the node of its local part. */
  private prefixed(node: Node): [Term, Node] | undefined {
    const [prefix, local] = node.args;
    if (indicatorOf(node) !== ':/2' || prefix!.kind !== 'structure' || local!.kind !== 'structure') return undefined;
    if (Object.hasOwn(this.prefixes, prefix!.name))
      return [nameTerm(this.prefixes[prefix!.name]! + local!.name), local!];
    throw this.error(`"${prefix!.name}" is no prefix of the config, and modules are not supported.`, prefix!);
  }
}
