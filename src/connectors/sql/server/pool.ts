import type { Connection } from './driver.js';

const IDLE_MS = 30_000;

/** Keeps up to a number of connections. Its callers bound the wait, and give back whatever they are given late. */
export class Pool {
  private readonly idle: Map<Connection, NodeJS.Timeout> = new Map();
  private readonly lent: Set<Connection> = new Set();
  private readonly waiting: (() => void)[] = [];
  private free: number;

  constructor(
    size: number,
    private readonly connect: () => Promise<Connection>,
  ) {
    this.free = size;
  }

  /** `isWanted` is asked after a wait, so that no connection is made for a caller that has left. */
  async take(isWanted: () => boolean): Promise<Connection> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      if (!isWanted()) throw new Error('the connection is no longer wanted');
      const connection = this.takeIdle() ?? (await this.connect());
      this.lent.add(connection);
      return connection;
    } catch (error) {
      this.passOn();
      throw error;
    }
  }

  giveBack(connection: Connection): void {
    if (!this.lent.delete(connection)) return;
    const expire = (): void => {
      this.idle.delete(connection);
      connection.destroy();
    };
    if (connection.alive) this.idle.set(connection, setTimeout(expire, IDLE_MS).unref());
    this.passOn();
  }

  /** When one connection has failed, the idle ones are probably dead too. */
  dropIdle(): void {
    for (let connection; (connection = this.takeIdle());) connection.destroy();
  }

  private takeIdle(): Connection | undefined {
    for (const [connection, timer] of [...this.idle].reverse()) {
      clearTimeout(timer);
      this.idle.delete(connection);
      if (connection.alive) return connection;
    }
    return undefined;
  }

  private passOn(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.free++;
  }
}
