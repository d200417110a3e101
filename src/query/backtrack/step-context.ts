import type { Expression, Variable } from '../../logic/index.js';
import type { Run } from '../run.js';

/** Where a step stands in its plan. */
export interface StepContext {
  readonly run: Run;
  /** The variables of the batches that it gets. */
  readonly incoming: readonly Variable[];
  /** The variables that later steps or the answer use. It may drop the others. */
  readonly needed: ReadonlySet<Variable>;
  /** The body's conditions, which it may use to read less. */
  readonly conditions: readonly Expression[];
  readonly mayStopEarly: boolean;
}
