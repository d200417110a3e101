import { expressionVariables, variablesOf, type Match, type Variable } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import { project, type Batch } from '../batch.js';
import type { NativePlan } from '../planner/index.js';
import { byOffer } from '../pushdown/offered.js';
import { soleOwner } from '../pushdown/owners.js';
import { backtrack, type Step } from './backtrack.js';
import { Probe } from './probe.js';
import type { StepContext } from './step-context.js';

/** Extends partial answers by several atoms in one query of their store, or atom by atom if the store declines. */
export function nativeStep(
  { atoms, conditions }: NativePlan,
  { run, incoming, needed }: StepContext,
  fallback: () => readonly Step[],
): Step {
  const variables = variablesOf(atoms);
  const bound = variables.filter((variable) => incoming.includes(variable));
  const outputs = variables.filter((variable) => !incoming.includes(variable) && needed.has(variable));
  const carried = incoming.filter((variable) => needed.has(variable));
  const showing = (shown: readonly Variable[]): Match => ({
    kind: 'match',
    variables: [...new Set([...bound, ...shown])],
    body: { atoms, negated: [], conditions },
  });
  // A condition that the store cannot apply exactly is tested here, for which its variables must come along.
  const matches = [
    showing(outputs),
    ...(conditions.length ? [showing([...outputs, ...conditions.flatMap(expressionVariables)])] : []),
  ];
  let steps: readonly Step[] | undefined;
  return {
    start: (): void => steps?.forEach((step) => step.start?.()),
    async *extend(partial: Batch, wanted: number | undefined, pace: Deadline): AsyncIterable<Batch> {
      const owner = soleOwner(matches[0]!, run);
      let isWithdrawn = true;
      for (const match of owner ? matches : []) {
        const offer = owner!.offer!(match, bound);
        if ('declined' in offer) continue;
        const probe = new Probe(partial, bound);
        const keys = {
          size: probe.keyCount,
          variables: bound,
          columns: bound.map((variable) => probe.keyColumn(variable)),
        };
        isWithdrawn = false;
        const rows = byOffer(
          { owner: owner!, offer },
          match,
          keys,
          wanted,
          { ...run, deadline: pace },
          () => ((isWithdrawn = true), nothing()),
        );
        yield* probe.extend(probe.matchesIn(rows, outputs), outputs, carried);
        break;
      }
      if (!isWithdrawn) return;
      for await (const batch of backtrack((steps ??= fallback()), partial, wanted, pace))
        yield project(batch, [...outputs, ...carried]);
    },
  };
}

async function* nothing(): AsyncIterable<Batch> {}
