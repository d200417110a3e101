import { messageOf } from '../../logic/index.js';
import type { WriteFault } from '../sql/index.js';

const FULL: ReadonlySet<number> = new Set([1021, 1030, 1114]);
/** A shutdown, locks, and being stopped. */
const PASSING: ReadonlySet<number> = new Set([1053, 1205, 1213, 1317, 1927, 1969, 3024, 4031]);
/** Values that do not fit, columns without a value or that take none, and checks. These have no SQLSTATE of their own. */
const VIOLATIONS: ReadonlySet<number> = new Set([1265, 1364, 1366, 1369, 1906, 3105, 3819]);

/** The server would close the connection on this statement, which would look like an outage. */
export class StatementTooLarge extends Error {
  constructor(bytes: number, most: number) {
    super(`a statement of ${bytes} bytes is larger than the server's max_allowed_packet of ${most}`);
  }
}

export function writeFault(error: unknown): WriteFault {
  const { sqlState, errno = 0, fatal } = error as { sqlState?: string; errno?: number; fatal?: boolean };
  const reason = messageOf(error);
  if (error instanceof StatementTooLarge) return { kind: 'refusal', reason };
  if (FULL.has(errno)) return { kind: 'full', reason };
  if (!sqlState || fatal || sqlState.startsWith('08') || PASSING.has(errno)) return { kind: 'outage', reason };
  return { kind: /^(?:22|23|45)/.test(sqlState) || VIOLATIONS.has(errno) ? 'violation' : 'refusal', reason };
}
