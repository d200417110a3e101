import type pg from 'pg';
import { storeUnavailable, type BeringError } from '../../logic/index.js';
import { hangUp, type Dialler } from '../postgres/dialler.js';
import { connectionFault } from '../tls/index.js';

/** Without these, the lock of a replica whose machine has vanished would be held for hours. */
const SESSION = `SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3;
  SET default_transaction_isolation = 'read committed'`;

/** One connection to PostgreSQL. Any failure ends it for good, and with it the locks that it held. */
export class Link {
  isAlive: boolean = true;

  private constructor(
    readonly client: pg.Client,
    private readonly timeoutMs: number,
  ) {
    client.on('error', () => this.close()).on('end', () => this.close());
  }

  static async open(dialler: Dialler, timeoutMs: number): Promise<Link> {
    const limitMs = Math.min(timeoutMs, 2 ** 31 - 1);
    const client = await dialler.dial({ connectionTimeoutMillis: limitMs }).catch((error: unknown) => {
      throw unavailable(connectionFault(error, 'replicas'));
    });
    const link = new Link(client, limitMs);
    // A backend that waits for a lock does not notice that its client has left.
    await link.query(`${SESSION}; SET lock_timeout = ${Math.ceil(link.timeoutMs)}`);
    return link;
  }

  async query<Row extends object>(text: string, values?: unknown[]): Promise<Row[]> {
    if (!this.isAlive) throw unavailable('the connection was lost');
    return (await this.timed(this.client.query<Row>(text, values))).rows;
  }

  close(): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    hangUp(this.client);
  }

  private async timed<T>(work: Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      const reason = `it gave no answer within ${this.timeoutMs} ms (setting: limits.storeTimeoutMs)`;
      timer = setTimeout(() => reject(new Error(reason)), this.timeoutMs);
    });
    try {
      return await Promise.race([work, late]);
    } catch (error) {
      this.close();
      throw unavailable(connectionFault(error, 'replicas'));
    } finally {
      clearTimeout(timer);
    }
  }
}

export function unavailable(reason: string): BeringError {
  return storeUnavailable('journal', reason);
}
