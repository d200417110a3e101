import { hasCode, type Predicate } from '../logic/index.js';
import type { AtomBatch, Deadline } from '../store/index.js';
import { mergeChanges, type Change } from './change.js';
import { heldUpBy, type UnfinishedChanges } from './unfinished-changes.js';

/** The constraints that a change could break. */
export interface Concern {
  /** Whether one of them reads the predicate. */
  reads(predicate: Predicate): boolean;
  /** Whether only added atoms can break them, and no added atom can mend them. */
  readonly isMonotone: boolean;
}

/** Holds changes to the constraints. */
export interface Validator {
  /** Throws if the change to the latest version would break one. */
  validate(change: Change, deadline: Deadline): Promise<void>;
  /** Undefined if a change of these predicates can break none. */
  concern(predicates: readonly Predicate[]): Concern | undefined;
}

export function concernOf({ added, removed }: Change, validator: Validator): Concern | undefined {
  return validator.concern([...added, ...removed].map(({ predicate }) => predicate));
}

/** Throws unless the change is valid however the unfinished changes end. Each waits for a store of its own, so they are few. */
export async function validateBeside(
  unfinished: UnfinishedChanges,
  change: Change,
  validator: Validator,
  deadline: Deadline,
  isValidAlone: boolean = false,
): Promise<void> {
  const concern = concernOf(change, validator);
  if (!concern) return;
  const isRead = ({ predicate }: AtomBatch): boolean => concern.reads(predicate);
  const outcomes = [change];
  if (!isValidAlone) await validator.validate(change, deadline);
  for (const other of unfinished.completing) {
    const part = {
      added: other.change?.added.filter(isRead) ?? [],
      removed: other.change?.removed.filter(isRead) ?? [],
    };
    if (!part.added.length && !part.removed.length) continue;
    for (const outcome of outcomes.map((earlier) => mergeChanges([earlier, part]))) {
      await validator.validate(outcome, deadline).catch((error: unknown) => {
        throw hasCode(error, 'CONSTRAINT_VIOLATED') ? heldUpBy(other) : error;
      });
      outcomes.push(outcome);
    }
  }
}
