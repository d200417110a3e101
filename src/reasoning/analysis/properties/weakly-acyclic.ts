import { isVariable, spellingOf, variablesOf, type Rule, type Variable } from '../../../logic/index.js';
import { originsOf } from '../assignments.js';
import { occurrenceReader, type Occurrence } from '../positions.js';
import { componentIndexes, strongComponents } from '../strong-components.js';
import { firstBreach, type Breach } from './breach.js';

/** A value at `from` causes one at `to`: itself, or a new one for the variable `made`. */
interface Flow {
  readonly from: string;
  readonly to: string;
  readonly made: Variable | undefined;
}

/** Weakly acyclic: no new term can flow back to a position that causes another, so new terms nest only finitely. */
export function weaklyAcyclic(rules: readonly Rule[]): Breach | undefined {
  const read = occurrenceReader(rules);
  const flows = new Map(
    rules.map((rule) => [rule, flowsOf(rule, rule.body.atoms.flatMap(read), rule.head.flatMap(read))]),
  );
  const nodes = new Map<string, number>();
  const edges: number[][] = [];
  const nodeOf = (position: string): number => {
    if (!nodes.has(position)) nodes.set(position, edges.push([]) - 1);
    return nodes.get(position)!;
  };
  for (const { from, to } of [...flows.values()].flat()) edges[nodeOf(from)]!.push(nodeOf(to));

  const componentOf = componentIndexes(strongComponents(edges));
  return firstBreach(rules, (rule) => {
    const loop = flows
      .get(rule)!
      .find(({ from, to, made }) => made && componentOf[nodeOf(from)] === componentOf[nodeOf(to)]);
    return (
      loop && `makes a new value for ${spellingOf(loop.made!)} that can flow back to ${loop.from} and cause another`
    );
  });
}

function flowsOf(rule: Rule, body: readonly Occurrence[], head: readonly Occurrence[]): Flow[] {
  const origins = originsOf(rule.body);
  const frontierSources = variablesOf(rule.head).flatMap((variable) => origins.get(variable)?.sources ?? []);
  return head.flatMap(({ term, position: to }) => {
    if (!isVariable(term)) return [];
    const { sources, computed } = origins.get(term) ?? { sources: frontierSources, computed: true };
    return body
      .filter((occurrence) => sources.includes(occurrence.term))
      .map(({ position: from }) => ({ from, to, made: computed ? term : undefined }));
  });
}
