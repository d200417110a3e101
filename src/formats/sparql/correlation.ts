import {
  atomsOf,
  call,
  certainVariables,
  childrenOf,
  expressionVariables,
  isRandom,
  mapChildren,
  spellingOf,
  visibleVariables,
  type Algebra,
  type Expression,
  type Variable,
} from '../../logic/index.js';
import type { Context } from './context.js';
import type { Test } from './expressions.js';
import { unsupported } from './token-guard.js';

/** The input, with a variable for the outcome of each EXISTS and for each random value. */
export function withTests(input: Algebra, tests: readonly Test[], context: Context): Algebra {
  return tests.reduce<Algebra>((rows, each) => {
    const { variable } = each;
    if ('random' in each) {
      const isDrawn = visibleVariables(rows).includes(variable);
      return isDrawn ? rows : { kind: 'extend', input: rows, variable, expression: call(each.random) };
    }
    const { algebra, node } = each;
    const own = certainVariables(algebra);
    const isLifted = algebra.kind === 'filter' && !expressionVariables(algebra.condition).every((v) => own.includes(v));
    const correlation = new Correlation(input, node, context);
    const test = correlation.inner(isLifted ? algebra.input : algebra);
    const condition = isLifted ? algebra.condition : undefined;
    return { kind: 'exists', input: correlation.outer(rows), test, condition, variable };
  }, input);
}

/**
 * EXISTS sees the variables of the row that it tests at any depth, but the algebra runs inside out. So each part
 * that reads such a variable without binding it is first joined with the values that the tested rows have for it.
 */
export class Correlation {
  /** An unbound variable agrees with every value, so both sides also tell whether it is bound. */
  private readonly flags = new Map<Variable, Variable>();

  constructor(
    private readonly tested: Algebra,
    private readonly node: object,
    private readonly context: Context,
  ) {}

  inner(tree: Algebra): Algebra {
    if (tree.kind === 'project') return tree;
    const { tested, context } = this;
    const part = mapChildren(tree, (child) => this.inner(child));
    if (!('input' in part)) return part;
    const [available, own] = [visibleVariables(tested), certainVariables(part.input)];
    const read = [...new Set(variablesRead(part))].filter((v) => available.includes(v) && !own.includes(v));
    if (read.length === 0) return part;
    if (part.kind === 'extend' && context.boundFlags.has(part.variable)) {
      const what = `Reading ?${spellingOf(read[0]!)} in an EXISTS, when two levels around it may each bind it,`;
      throw unsupported(what, 'Give it another name at one of them.', context.placeOf(this.node));
    }
    if (drawsRandomly(tested)) {
      const what = `Reading ?${spellingOf(read[0]!)} deep in an EXISTS, from rows that hold a random value,`;
      throw unsupported(what, 'Draw the value after the EXISTS.', context.placeOf(this.node));
    }
    context.countAtoms(Math.max(1, atomsOf(tested).length), this.node);
    const certain = certainVariables(tested);
    const variables = [...read, ...read.filter((v) => !certain.includes(v)).map((v) => this.flagOf(v))];
    const values: Algebra = { kind: 'distinct', input: { kind: 'project', input: this.outer(tested), variables } };
    return { ...part, input: { kind: 'join', inputs: [values, part.input] } };
  }

  /** The tested rows with the flags that `inner` has needed. */
  outer(rows: Algebra): Algebra {
    return [...this.flags].reduce<Algebra>(
      (input, [read, variable]) => ({ kind: 'extend', input, variable, expression: call('bound', read) }),
      rows,
    );
  }

  private flagOf(variable: Variable): Variable {
    const flag = this.flags.get(variable) ?? this.context.fresh();
    this.flags.set(variable, flag);
    this.context.boundFlags.add(flag);
    return flag;
  }
}

/** Such rows would differ when they are worked out a second time. */
function drawsRandomly(node: Algebra): boolean {
  return (node.kind === 'extend' && isRandom(node.expression)) || childrenOf(node).some(drawsRandomly);
}

function variablesRead(node: Algebra): readonly Variable[] {
  const of = (expression: Expression | undefined): Variable[] => (expression ? expressionVariables(expression) : []);
  switch (node.kind) {
    case 'filter':
      return of(node.condition);
    case 'extend':
      return of(node.expression);
    case 'optional':
      return [...visibleVariables(node.optional), ...of(node.condition)];
    case 'exists':
      return [...visibleVariables(node.test), ...of(node.condition)];
    default:
      return [];
  }
}
