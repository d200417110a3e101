import { writeStatement } from '../../formats/index.js';
import { BeringError, atomText, isInvented } from '../../logic/index.js';
import type { Violation } from '../reasoning.js';

/** A violation as DLGP. */
export interface ViolationInfo {
  readonly constraint: string;
  readonly atoms: readonly string[];
}

export function describeViolation({ constraint, atoms }: Violation): ViolationInfo {
  return { constraint: writeStatement(constraint), atoms: atoms.map(atomText) };
}

/** Equal for violations that differ only in the order of their atoms, or in how a chase numbered its invented terms. */
export function violationKey({ constraint, atoms }: Violation): string {
  const blurred = atoms.map(({ predicate, terms }) =>
    atomText({ predicate, terms: terms.map((term) => (isInvented(term) ? '*' : term)) }),
  );
  return [writeStatement({ ...constraint, label: undefined }), ...blurred.sort()].join('\n');
}

/** The first of `after` that is not among `before`. */
export function firstNew(before: readonly Violation[], after: readonly Violation[]): Violation | undefined {
  const known = new Set(before.map(violationKey));
  return after.find((violation) => !known.has(violationKey(violation)));
}

export function refusal(violation: Violation): BeringError {
  const { constraint, atoms } = describeViolation(violation);
  const message = `Nothing was changed: ${atoms.join(', ') || 'the result'} would break ${constraint}`;
  return new BeringError('CONSTRAINT_VIOLATED', message, { constraint, atoms });
}
