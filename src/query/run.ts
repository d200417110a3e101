import type { Sources } from '../federation/index.js';
import type { Algebra, Limits } from '../logic/index.js';
import type { Deadline } from '../store/index.js';
import type { Batch } from './batch.js';
import type { MemoryBudget } from './memory.js';
import type { IndexReader } from './ordering/ordered-indexes.js';
import type { PageCache } from './ordering/page-cache.js';
import type { PlanCache } from './planner/index.js';
import type { Report } from './report.js';

export type Method = 'AUTO' | 'BACKTRACK' | 'CSP' | 'NATIVE';

/** All that an evaluation works with. */
export interface Run {
  readonly sources: Sources;
  readonly method: Method;
  readonly deadline: Deadline;
  readonly memory: MemoryBudget;
  readonly report: Report;
  readonly plans: PlanCache;
  /** By default the default ones. */
  readonly limits?: Limits;
  /** Gets what the caller should know of the rows. */
  readonly warnings?: Set<string>;
  /** Ordered indexes on the stated atoms of this run's version. */
  readonly indexes?: IndexReader;
  /** The sorted rows that earlier pages left, and a text that is equal while a tree's rows cannot have changed. */
  readonly pages?: { readonly cache: PageCache; stampOf(algebra: Algebra): string };
  /** Drops each row of a match that shows an unknown invented by a rule, which leaves the certain answers. */
  readonly hideInvented?: boolean;
}

/**
 * A node ready to run. It gives the node's rows that agree with one of the keys, key columns included.
 * The keys are distinct, hold no null, and bind only variables that every row of the node binds.
 * `wanted` hints that the caller may stop after that many rows.
 */
export type Operator = (keys: Batch, wanted?: number) => AsyncIterable<Batch>;

/** Makes the operator for another node of the same run. */
export type Compile = (node: Algebra) => Operator;
