import { BeringError } from '../logic/index.js';
import type { Run } from '../query/index.js';
import type { ReasonerOptions } from './reasoning.js';
import type { Scope } from './scope.js';
import type { Effort, TableOptions } from './tables/index.js';

/** Of the time that a request has left, the share kept back to answer from a result that a budget cut short. */
const RESERVE_SHARE = 0.5;

export interface Budget {
  /** How many atoms may be derived. */
  readonly allowance: number;
  readonly effort: Effort;
}

/** Rules that are sure to end meet only the limits on time and memory. */
export function budgetFor(scope: Scope, { limits }: ReasonerOptions, run: Run): Budget {
  return scope.analysis.chase.ends
    ? { allowance: Infinity, effort: { run, reserveMs: 0 } }
    : { allowance: limits.maxDerivedAtoms, effort: { run, reserveMs: run.deadline.remainingMs * RESERVE_SHARE } };
}

export function tableOptions({ memory, limits, theory }: ReasonerOptions): TableOptions {
  return { memory: memory.child(limits.maxMemoryMb), uniqueNames: theory.uniqueNames };
}

/** For work that cannot go on with a partial result. `reason` is a budget's own message, which names its setting. */
export function budgetError(consequence: string, reason: string): BeringError {
  return new BeringError('LIMIT_EXCEEDED', `${consequence} ${reason}`, { setting: /limits\.\w+/.exec(reason)?.[0] });
}
