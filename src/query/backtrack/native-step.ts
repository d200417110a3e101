import { atomText, predicateOf, variablesOf } from '../../logic/index.js';
import { JoinWithdrawn, type Deadline } from '../../store/index.js';
import type { Batch } from '../batch.js';
import type { NativePlan } from '../planner/index.js';
import { countingCalls } from '../relation.js';
import { backtrack, type Step } from './backtrack.js';
import { Probe } from './probe.js';
import type { StepContext } from './step-context.js';

/** Extends partial answers by several atoms in one query of their store, or atom by atom if the store declines. */
export function nativeStep(
  { atoms, estimatedRows }: NativePlan,
  { run, incoming, needed }: StepContext,
  fallback: () => readonly Step[],
): Step {
  const owner = run.sources.owners(predicateOf(atoms[0]!))[0]!;
  const variables = variablesOf(atoms);
  const bound = variables.filter((variable) => incoming.includes(variable));
  const outputs = variables.filter((variable) => !incoming.includes(variable) && needed.has(variable));
  const carried = incoming.filter((variable) => needed.has(variable));
  const line = run.report.step('native join', atoms.map(atomText), [owner.name], estimatedRows);
  for (const note of owner.joinNotes?.(atoms) ?? []) run.report.step(note);
  let steps: readonly Step[] | undefined;
  return {
    line,
    start: (): void => steps?.forEach((step) => step.start?.()),
    async *extend(partial: Batch, wanted: number | undefined, pace: Deadline): AsyncIterable<Batch> {
      const probe = new Probe(partial, bound);
      const keys = { size: probe.keyCount, columns: bound.map((variable) => probe.keyColumn(variable)) };
      const sameOwner = atoms.every((atom) => run.sources.owners(predicateOf(atom)).every((other) => other === owner));
      const matches = sameOwner ? owner.join?.({ atoms, bound, keys, outputs, wanted }, pace) : undefined;
      try {
        if (matches) return yield* probe.extend(countingCalls(owner, matches, line), outputs, carried);
      } catch (error) {
        if (!(error instanceof JoinWithdrawn)) throw error;
      }
      line.operation = 'native join, declined:';
      yield* backtrack((steps ??= fallback()), partial, wanted, pace);
    },
  };
}
