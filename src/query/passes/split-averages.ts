import { call, visibleVariables, type Aggregate, type Algebra } from '../../logic/index.js';

/** An average becomes a sum and a count, which a database can take exactly, and a division here. */
export function splitAverages(node: Algebra): Algebra | undefined {
  if (node.kind !== 'group') return undefined;
  const averages = node.aggregates.filter(({ operator, distinct }) => operator === 'avg' && !distinct);
  if (!averages.length) return undefined;
  const parts = ({ variable, expression }: Aggregate): Aggregate[] =>
    (['sum', 'count'] as const).map((operator) => ({ variable: `?#${operator}(${variable})`, operator, expression }));
  let input: Algebra = {
    ...node,
    aggregates: node.aggregates.flatMap((one) => (averages.includes(one) ? parts(one) : one)),
  };
  for (const average of averages) {
    const [sum, count] = parts(average).map(({ variable }) => variable) as [string, string];
    input = {
      kind: 'extend',
      input,
      variable: average.variable,
      expression: call('if', count, call('/', sum, count), '0'),
    };
  }
  return { kind: 'project', input, variables: visibleVariables(node) };
}
