import { BeringError, limitExceeded, messageOf, storeUnavailable } from '../../logic/index.js';
import type { Address } from './driver.js';

/** Neo4j found fault with a statement, or with a value that it met. The server itself is well. */
export class StatementRefused extends BeringError {
  constructor(
    store: string,
    readonly status: string,
    readonly reason: string,
  ) {
    super('BAD_INPUT', `Store "${store}" refused a query: ${reason}`, { store });
  }
}

export function statusOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code ?? '');
}

export function isRefusedLogin(error: unknown): boolean {
  return /Security\.(?:Unauthorized|AuthenticationRateLimit|CredentialsExpired)/.test(statusOf(error));
}

/** Whether a second try may succeed at once: after a deadlock, a change of leader or a connection gone stale. */
export function isPassing(error: unknown): boolean {
  return /^SessionExpired$|DeadlockDetected|NotALeader|LeaderSwitch/.test(statusOf(error));
}

/** What the driver threw, as an error that is fit to show. */
export function explainFault(error: unknown, store: string, { url, user = 'neo4j', password }: Address): BeringError {
  if (error instanceof BeringError) return error;
  const status = statusOf(error);
  const reason = reasonOf(error);
  if (status.endsWith('CredentialsExpired'))
    return storeUnavailable(store, `the password of the Neo4j user "${user}" has expired and must be changed`);
  if (isRefusedLogin(error)) {
    const cause = password === undefined ? 'asks for a password' : `refused the password of the user "${user}"`;
    return storeUnavailable(store, `Neo4j ${cause} (settings: stores.${store}.user and password)`);
  }
  const distrust = /certificate is not trusted.*responded with: (.*)/.exec(reason)?.[1];
  if (distrust)
    return storeUnavailable(
      store,
      `the TLS certificate of ${url} is not trusted: ${distrust} (setting: stores.${store}.caFile)`,
    );
  if (/does not support user notification filters|version.*not supported|Unknown Bolt protocol/i.test(reason))
    return storeUnavailable(store, `the Neo4j at ${url} is older than 5.7, which Bering needs`);
  if (/Memory/.test(status))
    return limitExceeded("Neo4j's dbms.memory.transaction.total.max", `Store "${store}": ${reason}`);
  if (/^Neo\.ClientError\.(?:Statement|Procedure)\./.test(status)) return new StatementRefused(store, status, reason);
  return storeUnavailable(store, status.startsWith('Neo.') ? reason : `${url} cannot be reached: ${reason}`);
}

/** The driver puts a paragraph of general advice before the cause, and a routing table after it. */
function reasonOf(error: unknown): string {
  const cause = (error as { cause?: unknown } | undefined)?.cause;
  const message = messageOf(cause instanceof Error && !statusOf(error).startsWith('Neo.') ? cause : error);
  return message
    .replace(/^.*Caused by: /s, '')
    .replace(/ Last known routing table.*/s, '')
    .split('\n', 1)[0]!;
}
