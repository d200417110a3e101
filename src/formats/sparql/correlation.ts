import {
  atomsOf,
  certainVariables,
  expressionVariables,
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

/** The input, with a variable for the outcome of each EXISTS. */
export function withTests(input: Algebra, tests: readonly Test[], context: Context): Algebra {
  return tests.reduce<Algebra>((rows, { variable, algebra, node }) => {
    const own = certainVariables(algebra);
    const isLifted = algebra.kind === 'filter' && !expressionVariables(algebra.condition).every((v) => own.includes(v));
    const test = correlated(isLifted ? algebra.input : algebra, input, node, context);
    return { kind: 'exists', input: rows, test, condition: isLifted ? algebra.condition : undefined, variable };
  }, input);
}

/**
 * EXISTS sees the variables of the row that it tests at any depth, but the algebra runs inside out. So each part
 * that reads such a variable without binding it is first joined with the values that `outer` has for it.
 */
export function correlated(inner: Algebra, outer: Algebra, node: object, context: Context): Algebra {
  if (inner.kind === 'project') return inner;
  const part = mapChildren(inner, (child) => correlated(child, outer, node, context));
  if (!('input' in part)) return part;
  const [available, own] = [visibleVariables(outer), certainVariables(part.input)];
  const variables = [...new Set(variablesRead(part))].filter((v) => available.includes(v) && !own.includes(v));
  if (variables.length === 0) return part;
  const certain = certainVariables(outer);
  const doubtful = variables.find((variable) => !certain.includes(variable));
  if (doubtful !== undefined) {
    const what = `Reading ?${spellingOf(doubtful)}, which may be unbound, this deep inside EXISTS`;
    throw unsupported(what, 'Use it in a triple pattern or a FILTER of the outermost group.', context.placeOf(node));
  }
  context.countAtoms(Math.max(1, atomsOf(outer).length), node);
  const values: Algebra = { kind: 'distinct', input: { kind: 'project', input: outer, variables } };
  return { ...part, input: { kind: 'join', inputs: [values, part.input] } };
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
