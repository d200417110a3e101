import { BeringError } from '../../logic/index.js';
import { writeRefused } from '../../store/index.js';
import { statusOf } from './faults.js';

/** The server is well, and turns the write down for its rights, its schema or its values. */
const REFUSALS =
  /^Neo\.ClientError\.(?:Schema\.|Statement\.|Procedure\.|Security\.Forbidden|General\.(?:ForbiddenOnReadOnlyDatabase|WriteOnReadOnlyAccessDatabase)|Transaction\.TransactionHookFailed)/;
const VIOLATIONS =
  /ConstraintValidationFailed|ConstraintVerificationFailed|TransactionHookFailed|Statement\.(?:TypeError|ArithmeticError|ArgumentError)/;

/** Undefined for an error of a write that may pass. `isUsers` tells whether the nodes are the user's own. */
export function refusalOf(error: unknown, store: string, isUsers: boolean = false): BeringError | undefined {
  const status = statusOf(error);
  if (!REFUSALS.test(status)) return undefined;
  const reason = (error as Error).message.split('\n', 1)[0]!;
  return isUsers && VIOLATIONS.test(status)
    ? new BeringError('CONSTRAINT_VIOLATED', `Nothing was changed: store "${store}" refused it: ${reason}`, { store })
    : writeRefused(store, reason);
}
