import type { Deadline } from '../../store/index.js';
import type { Batch } from '../batch.js';
import type { ReportStep } from '../report.js';

/** One level of the search. */
export interface Step {
  /** Where the step's rows and time are recorded. */
  readonly line?: ReportStep;
  /** Called before each search that the step takes part in. */
  start?(): void;
  /** All the ways in which the partial answers go on. `wanted` hints that the caller may stop after that many. */
  extend(partial: Batch, wanted: number | undefined, pace: Deadline): AsyncIterable<Batch> | Iterable<Batch>;
}

/** Extends a batch of partial answers through the remaining steps, depth first. Memory is one batch for each level. */
export async function* backtrack(
  steps: readonly Step[],
  partial: Batch,
  wanted: number | undefined,
  deadline: Deadline,
): AsyncIterable<Batch> {
  const [step, ...rest] = steps;
  if (!step) return yield partial;
  let since = performance.now();
  for await (const extended of step.extend(partial, wanted, deadline)) {
    record(step, extended.size, since);
    await deadline.pause();
    if (extended.size && rest.length) yield* backtrack(rest, extended, wanted, deadline);
    else if (extended.size) yield extended;
    since = performance.now();
  }
  record(step, 0, since);
}

function record({ line }: Step, rows: number, since: number): void {
  if (!line) return;
  line.rows += rows;
  line.milliseconds += performance.now() - since;
}
