import type { Aggregate, Algebra } from './algebra.js';
import { boundVariables, type Body } from './body.js';
import { call, expressionVariables, type Expression } from './expression.js';
import { variableTerm, type Variable } from './term.js';

/** What the head of a rule or query computes for each group. Its other variables that the body binds are the group. */
export interface Aggregation {
  readonly aggregates: readonly Aggregate[];
  /** The variables of the head that stand for an expression over the aggregates and the group. */
  readonly results: readonly { readonly variable: Variable; readonly expression: Expression }[];
}

/** The variables that tell two matches apart, the keys first. Where repeats change nothing, only those that are read. */
export function matchVariables(body: Body, keys: readonly Variable[], aggregates: readonly Aggregate[]): Variable[] {
  const others = aggregates.every(ignoresRepeats)
    ? aggregates.flatMap(({ expression }) => expressionVariables(expression!))
    : boundVariables(body);
  return [...new Set([...keys, ...others])];
}

export function ignoresRepeats({ operator, distinct, expression }: Aggregate): boolean {
  return expression !== undefined && (distinct === true || ['min', 'max', 'sample'].includes(operator));
}

/** A row for each group of the body's distinct matches, if all the aggregates have a value there. */
export function groupedMatches(body: Body, keys: readonly Variable[], aggregates: readonly Aggregate[]): Algebra {
  const input: Algebra = { kind: 'match', variables: matchVariables(body, keys, aggregates), body };
  const counters: Aggregate[] = [];
  const tests = aggregates.flatMap(({ operator, variable, expression }): Expression[] => {
    const mayBeEmpty = !keys.length || typeof expression !== 'string';
    if (operator === 'count' || (operator !== 'sum' && operator !== 'avg' && !mayBeEmpty)) return [];
    if (operator !== 'avg' || !mayBeEmpty) return [call('bound', variable)];
    // SPARQL's average of nothing is 0.
    counters.push({ operator: 'count', expression, variable: variableTerm(`#terms${counters.length}`) });
    return [call('bound', variable), call('>', counters.at(-1)!.variable, '0')];
  });
  const group: Algebra = { kind: 'group', input, keys, aggregates: [...aggregates, ...counters] };
  return tests.reduce<Algebra>((rows, condition) => ({ kind: 'filter', input: rows, condition }), group);
}
