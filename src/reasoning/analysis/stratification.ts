import { badInput } from '../../logic/index.js';
import type { DependencyGraph } from './dependencies.js';
import { ruleName } from './rule-name.js';

/**
 * Throws a BAD_INPUT that shows a cycle through negation or an aggregate, if there is one. Otherwise the components, taken in order,
 * are strata: all that a rule negates is complete before the rule runs.
 */
export function checkStratified(graph: DependencyGraph, componentOf: readonly number[]): void {
  graph.negates.forEach((negated, rule) => {
    const culprit = negated.find((other) => componentOf[other] === componentOf[rule]);
    if (culprit === undefined) return;
    const cycle = [rule, ...shortestPath(graph, culprit, rule)];
    const start = graph.rules[rule]!;
    if (start.aggregation) {
      const names = [...new Set(cycle.map((member) => ruleName(graph.rules[member]!)))];
      const through = names.length > 1 ? `, through ${names.slice(1).join(' and ')}` : '';
      throw badInput(
        `The rules have a cycle through an aggregate: ${names[0]} counts what follows from itself${through}`,
        start.place,
      );
    }
    const steps = cycle.slice(1).map((to, step) => {
      const target = graph.rules[to]!;
      const negative = graph.negates[cycle[step]!]!.includes(to);
      const link = target.equalities.length > 0 ? 'the terms merged by' : 'what follows from';
      return `${negative ? 'negates' : 'reads'} ${link} ${ruleName(target)}`;
    });
    throw badInput(
      `The rules have a cycle through negation: ${ruleName(start)} ${steps.join(', which ')}`,
      start.place,
    );
  });
}

function shortestPath(graph: DependencyGraph, from: number, to: number): number[] {
  const cameFrom = new Map([[from, from]]);
  for (const rule of cameFrom.keys()) {
    for (const next of graph.dependsOn[rule]!) if (!cameFrom.has(next)) cameFrom.set(next, rule);
  }
  const path = [to];
  while (path.at(-1) !== from) path.push(cameFrom.get(path.at(-1)!)!);
  return path.reverse();
}
