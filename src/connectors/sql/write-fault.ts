import { BeringError, storeUnavailable } from '../../logic/index.js';
import { StoreFull, writeRefused } from '../../store/index.js';

/** Why a statement that writes has failed. A `violation` is the fault of a row, and a `refusal` of anything else that lasts. */
export interface WriteFault {
  readonly kind: 'outage' | 'full' | 'refusal' | 'violation';
  readonly reason: string;
  readonly constraint?: string | undefined;
}

/** `isUsers` tells whether the rows are the user's own. Ours break no constraint, so there a violation is a plain refusal. */
export function writeError(store: string, { kind, reason, constraint }: WriteFault, isUsers: boolean): BeringError {
  if (kind === 'outage') return storeUnavailable(store, reason);
  if (kind === 'full') return new StoreFull(store, reason);
  if (kind === 'refusal' || !isUsers) return writeRefused(store, reason);
  return new BeringError('CONSTRAINT_VIOLATED', `Nothing was changed: store "${store}" refused the row: ${reason}`, {
    store,
    constraint,
  });
}
