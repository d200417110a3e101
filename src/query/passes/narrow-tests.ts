import { expressionVariables, mapChildren, visibleVariables, type Algebra, type Variable } from '../../logic/index.js';

/** A test of existence shows only the variables that its rows are matched by. */
export function narrowTests(node: Algebra): Algebra | undefined {
  if (node.kind !== 'exists') return undefined;
  const used = [
    ...visibleVariables(node.input),
    ...(node.condition === undefined ? [] : expressionVariables(node.condition)),
  ];
  const test = narrowed(node.test, used);
  return visibleVariables(test).length < visibleVariables(node.test).length ? { ...node, test } : undefined;
}

function narrowed(test: Algebra, used: readonly Variable[]): Algebra {
  if (test.kind === 'union') return mapChildren(test, (branch) => narrowed(branch, used));
  if (test.kind !== 'match') return test;
  // A variable that becomes local may be an unknown that rules invent, which is what "there is one" asks.
  return { ...test, variables: test.variables.filter((variable) => used.includes(variable)) };
}
