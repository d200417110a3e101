import { writeStatement } from '../formats/index.js';
import { BeringError, atomText, isInvented } from '../logic/index.js';
import type { Violation } from '../reasoning/index.js';
import { undecided } from './answers.js';
import type { Reading } from './reading.js';

/** A violation as DLGP. */
export interface ViolationInfo {
  readonly constraint: string;
  readonly atoms: readonly string[];
}

const COMPARED_VIOLATIONS = 100_000;

/** An error, and never an empty list, if a budget ran out before any was found. */
export async function listViolations(most: number, reading: Reading): Promise<ViolationInfo[]> {
  const { violations, complete } = await reading.reasoning.violations(most);
  if (!complete && !violations.length) throw undecided('whether a constraint is broken', reading);
  return violations.map(describe);
}

/** Throws if the second reading has a violation that the first has not. */
export async function refuseNewViolations(before: Reading, after: Reading): Promise<void> {
  const found = (await after.reasoning.violations(COMPARED_VIOLATIONS)).violations;
  if (!found.length) return;
  const known = new Set((await before.reasoning.violations(COMPARED_VIOLATIONS)).violations.map(identity));
  const fresh = found.find((violation) => !known.has(identity(violation)));
  if (!fresh) return;
  const { constraint, atoms } = describe(fresh);
  const message = `Nothing was changed: with these rules, ${atoms.join(', ')} would break ${constraint}`;
  throw new BeringError('CONSTRAINT_VIOLATED', message, { constraint, atoms });
}

function describe({ constraint, atoms }: Violation): ViolationInfo {
  return { constraint: writeStatement(constraint), atoms: atoms.map(atomText) };
}

/** Two chases number their invented terms differently. */
function identity({ constraint, atoms }: Violation): string {
  const blurred = atoms.map(({ predicate, terms }) =>
    atomText({ predicate, terms: terms.map((term) => (isInvented(term) ? '*' : term)) }),
  );
  return [writeStatement({ ...constraint, label: undefined }), ...blurred].join('\n');
}
