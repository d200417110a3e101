import type { Term } from '../logic/index.js';

/** A cheap sign of whether anybody has written to a database. */
export interface ChangeMark {
  /** Differs from every earlier one once a write has committed. It may also differ when nothing of interest changed. */
  readonly value: string;
  /** The views whose atoms cannot change while the value stays. Others may read the clock, or another database. */
  readonly covered: ReadonlySet<Term>;
}
