import { COMPARED_VIOLATIONS, describeViolation, firstNew, refusal, type ViolationInfo } from '../reasoning/index.js';
import { undecided } from './answers.js';
import { newOutcome, type ReadTransaction } from './read-transaction.js';

export type { ViolationInfo };

/** An error, and never an empty list, if a budget ran out before any was found. */
export async function listViolations(most: number, transaction: ReadTransaction): Promise<ViolationInfo[]> {
  const { violations, reason } = await transaction.reasoning.violations(most);
  if (reason !== undefined && !violations.length)
    throw undecided('whether a constraint is broken', { ...newOutcome(), warnings: new Set([reason]) });
  return violations.map(describeViolation);
}

/** Throws if the second transaction has a violation that the first has not. */
export async function refuseNewViolations(before: ReadTransaction, after: ReadTransaction): Promise<void> {
  const found = (await after.reasoning.violations(COMPARED_VIOLATIONS)).violations;
  if (!found.length) return;
  const fresh = firstNew((await before.reasoning.violations(COMPARED_VIOLATIONS)).violations, found);
  if (fresh) throw refusal(fresh);
}
