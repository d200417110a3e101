import {
  bodyOf,
  call,
  frontier,
  groupedMatches,
  matchVariables,
  type Algebra,
  type Atom,
  type Rule,
  type Term,
  type Variable,
} from '../logic/index.js';

const RESULT = '#aggregate ';

/**
 * A rule with aggregates, as three: one lists the matches of its body, one groups them into `result`, and one concludes
 * the head from that. The chase runs all three. The other strategies run the last, and read `result` like a view.
 */
export interface AggregateRule {
  readonly written: Rule;
  readonly parts: readonly Rule[];
  /** The keys, then the aggregates. */
  readonly result: Atom;
  readonly keys: readonly Variable[];
  /** The variables that tell two matches apart. */
  readonly variables: readonly Variable[];
  /** The rows of `result`, as a query. */
  readonly algebra: Algebra;
}

/** Whether the predicate holds the groups of a rule with aggregates. */
export function isAggregate(name: Term): boolean {
  return name.startsWith(RESULT);
}

export function splitAggregateRule(written: Rule, index: number): AggregateRule {
  const { body, head, label, place } = written;
  const { aggregates, results } = written.aggregation!;
  const keys = frontier(written);
  const variables = matchVariables(body, keys, aggregates);
  const match = { predicate: `#match ${index}`, terms: variables };
  const result = { predicate: RESULT + index, terms: [...keys, ...aggregates.map(({ variable }) => variable)] };
  const computed = results.map(({ variable, expression }) => call('same', variable, expression));
  const rule = { kind: 'rule', label, place, equalities: [] } as const;
  const parts: Rule[] = [
    { ...rule, head: [match], body },
    { ...rule, head: [result], body: bodyOf([match]), aggregation: { aggregates, results: [] } },
    { ...rule, head, body: bodyOf([result], computed) },
  ];
  return { written, parts, result, keys, variables, algebra: groupedMatches(body, keys, aggregates) };
}

/** The rules, with each that has aggregates in its parts. */
export function withAggregatesSplit(rules: readonly Rule[]): { rules: Rule[]; aggregates: Map<Term, AggregateRule> } {
  const aggregates = new Map<Term, AggregateRule>();
  const split = rules.flatMap((rule) => {
    if (!rule.aggregation) return [rule];
    const aggregate = splitAggregateRule(rule, aggregates.size);
    aggregates.set(aggregate.result.predicate, aggregate);
    return aggregate.parts;
  });
  return { rules: split, aggregates };
}
