import { certainVariables, childrenOf, visibleVariables, type Algebra, type Expression } from '../../logic/index.js';
import type { Run } from '../run.js';

/** A test that one of some narrow branches has a match finds the candidates itself, which spares reading all the rest. */
export function leadWithUnion(node: Algebra, _run: Run, isKeyed: boolean): Algebra | undefined {
  if (isKeyed || node.kind !== 'filter' || node.input.kind !== 'exists') return undefined;
  const { input, test, variable, condition } = node.input;
  if (node.condition !== variable || condition !== undefined || test.kind !== 'union') return undefined;
  const [shared, certain] = [visibleVariables(test), [input, test].map(certainVariables)];
  if (!shared.length || !shared.every((one) => certain.every((all) => all.includes(one)))) return undefined;
  if (isPinned(input) || !test.inputs.every(isNarrow)) return undefined;
  const joined: Algebra = { kind: 'join', inputs: [{ kind: 'distinct', input: test }, input] };
  return { kind: 'extend', input: joined, variable, expression: 'true' };
}

function isNarrow(node: Algebra): boolean {
  if (node.kind === 'match') return node.body.conditions.length > 0;
  if (node.kind === 'union') return node.inputs.every(isNarrow);
  const isTested = node.kind === 'filter' && node.input.kind === 'exists' && node.condition === node.input.variable;
  return isTested ? childrenOf(node.input).some(isNarrow) : childrenOf(node).slice(0, 1).some(isNarrow);
}

/** Whether an equality keeps it to few rows already. */
function isPinned(node: Algebra): boolean {
  if (node.kind === 'join') return true;
  return node.kind === 'match' ? node.body.conditions.some(isEquality) : childrenOf(node).slice(0, 1).some(isPinned);
}

function isEquality(condition: Expression): boolean {
  return typeof condition !== 'string' && condition.operator === 'in';
}
