import type { WriteFault } from '../sql/index.js';

/** Classes of SQLSTATE that may pass: the connection, a deadlock, a lock, too many clients, a shutdown, and the system. */
const PASSING = /^(?:08|40|55P03|53300|57|58)/;
/** Values that a column cannot hold, integrity constraints, a view's check option, and errors that a trigger raises. */
const VIOLATIONS = /^(?:22|23|27|44|P0)/;

/** The reason leaves out the error's detail, which shows values of rows that the caller may not see. */
export function writeFault(error: unknown): WriteFault {
  const { code, severity, constraint, message: reason = '' } = error as Record<string, string | undefined>;
  if (!severity || !code || severity === 'FATAL' || PASSING.test(code)) return { kind: 'outage', reason };
  if (code === '53100') return { kind: 'full', reason };
  return { kind: VIOLATIONS.test(code) ? 'violation' : 'refusal', reason, constraint };
}
