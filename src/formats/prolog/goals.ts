import {
  call,
  limitExceeded,
  type Atom,
  type Expression,
  type Limits,
  type Operator,
  type Term,
} from '../../logic/index.js';
import { REDEFINABLE, RESERVED } from './built-ins.js';
import { indicatorOf, type Node } from './parser.js';
import type { ClauseTerms } from './terms.js';

/** One goal of a conjunction. */
export type Goal = { readonly node: Node } & (
  | { readonly kind: 'atom'; readonly atom: Atom }
  | { readonly kind: 'test'; readonly condition: Expression }
  | { readonly kind: 'not'; readonly alternatives: Alternatives }
  /** The condition of an if-then-else, where it has held. */
  | { readonly kind: 'if'; readonly alternatives: Alternatives }
);

/** A disjunction of conjunctions. */
export type Alternatives = readonly (readonly Goal[])[];

const UNIFICATIONS: Readonly<Record<string, Operator>> = {
  '=/2': 'same',
  '==/2': 'same',
  '\\=/2': 'different',
  '\\==/2': 'different',
  'dif/2': 'different',
};
const COMPARISONS: Readonly<Record<string, Operator>> = {
  '</2': '<',
  '>/2': '>',
  '=</2': '<=',
  '>=/2': '>=',
  '=:=/2': 'same',
  '=\\=/2': 'different',
  'is/2': 'same',
};
const TYPE_TESTS: Readonly<Record<string, (term: Term) => Expression>> = {
  'atom/1': (term) => call('or', call('isiri', term), call('in', term, 'true', 'false')),
  'number/1': (term) => call('isnumeric', term),
  'integer/1': (term) => call('and', call('isnumeric', term), call('same', call('floor', term), call('+', term, '0'))),
  'string/1': (term) => call('and', call('isliteral', term), call('=', call('str', term), term)),
};
const CONTROL = ['true/0', 'fail/0', 'false/0', '!/0', '\\+/1', 'not/1', 'tnot/1', 'forall/2'];

/** Whether no clause may have this for its head. */
export function isBuiltIn(node: Node): boolean {
  const indicator = indicatorOf(node);
  const isKnown = [UNIFICATIONS, COMPARISONS, TYPE_TESTS].some((table) => Object.hasOwn(table, indicator));
  return isKnown || CONTROL.includes(indicator) || RESERVED.has(indicator) || [',', ';', ':-'].includes(node.name);
}

/** Spells out the body of a clause as alternatives. */
export class GoalReader {
  constructor(
    private readonly terms: ClauseTerms,
    private readonly limits: Limits,
    /** Hears of a goal that is refused unless the file defines it. */
    private readonly onDoubt: (indicator: string, refusal: Error) => void,
  ) {}

  read(node: Node): Alternatives {
    const { terms } = this;
    if (node.kind === 'variable') throw terms.error('A variable as a goal is not supported.', node);
    if (node.kind !== 'structure') throw terms.error(`A ${node.kind} cannot be a goal.`, node);
    const [first, second] = node.args as [Node, Node];
    if (node.name === ',')
      return this.all(
        node.args.map((arg) => this.read(arg)),
        node,
      );
    if (node.name === ';') return this.any(node.args, node);
    const indicator = indicatorOf(node);
    switch (indicator) {
      case '!/0':
        throw terms.error(
          'A cut (!) is not supported, as clauses have no order here. Say when a clause applies, with \\+ or a comparison.',
          node,
        );
      case 'true/0':
        return [[]];
      case 'fail/0':
      case 'false/0':
        return [];
      case '\\+/1':
      case 'not/1':
      case 'tnot/1':
        return this.negation(this.read(first), node);
      case 'forall/2':
        return this.negation(this.all([this.read(first), this.negation(this.read(second), node)], node), node);
      case '->/2':
        return this.any([node], node);
    }
    const conditions = this.conditionsOf(node, indicator);
    if (conditions) return [conditions.map((condition) => ({ kind: 'test', condition, node }))];
    const reason = RESERVED.get(indicator) ?? REDEFINABLE.get(indicator);
    const refusal = reason && terms.error(`${indicator} is not supported: it ${reason}.`, node);
    if (refusal && RESERVED.has(indicator)) throw refusal;
    if (refusal) this.onDoubt(indicator, refusal);
    return [[{ kind: 'atom', atom: terms.atom(node), node }]];
  }

  private conditionsOf({ args }: Node, indicator: string): Expression[] | undefined {
    const { terms } = this;
    if (Object.hasOwn(UNIFICATIONS, indicator))
      return [call(UNIFICATIONS[indicator]!, ...args.map((arg) => terms.term(arg)))];
    if (Object.hasOwn(TYPE_TESTS, indicator)) return [TYPE_TESTS[indicator]!(terms.term(args[0]!))];
    if (!Object.hasOwn(COMPARISONS, indicator)) return undefined;
    const assignments: Expression[] = [];
    const left = indicator === 'is/2' ? terms.term(args[0]!) : terms.value(args[0]!, assignments);
    const comparison = call(COMPARISONS[indicator]!, left, terms.value(args[1]!, assignments));
    return [...assignments, comparison];
  }

  private all(parts: readonly Alternatives[], node: Node): Alternatives {
    return parts.reduce<Alternatives>(
      (left, right) => {
        this.checkSize(left.length * right.length, 'alternatives', node);
        const both = left.flatMap((before) => right.map((after) => [...before, ...after]));
        for (const goals of both) this.checkSize(goals.length, 'goals', node);
        return both;
      },
      [[]],
    );
  }

  /** A branch `If -> Then` also rules out those after it. */
  private any(branches: readonly Node[], node: Node): Alternatives {
    const found: (readonly Goal[])[] = [];
    const passed: Alternatives[] = [];
    for (const branch of branches) {
      if (branch.kind !== 'structure' || indicatorOf(branch) !== '->/2')
        found.push(...this.all([...passed, this.read(branch)], node));
      else {
        const alternatives = this.read(branch.args[0]!);
        found.push(
          ...this.all(
            [...passed, [[{ kind: 'if', alternatives, node: branch }]], alternatives, this.read(branch.args[1]!)],
            node,
          ),
        );
        passed.push(this.negation(alternatives, branch));
      }
      this.checkSize(found.length, 'alternatives', node);
    }
    return found;
  }

  /** Each alternative around it gets a copy, so nesting multiplies. */
  private negation(alternatives: Alternatives, node: Node): Alternatives {
    this.checkSize(sizeOf(alternatives), 'goals under one negation', node);
    return [[{ kind: 'not', alternatives, node }]];
  }

  private checkSize(count: number, what: string, { start }: Node): void {
    const most = this.limits.maxQueryAtoms;
    if (count > most)
      throw limitExceeded(
        'limits.maxQueryAtoms',
        `This body has more than ${most} ${what}`,
        this.terms.lexer.placeOf(start),
      );
  }
}

function sizeOf(alternatives: Alternatives): number {
  return alternatives
    .flat()
    .reduce((sum, goal) => sum + 1 + ('alternatives' in goal ? sizeOf(goal.alternatives) : 0), 0);
}
