import { BeringError, messageOf, storeUnavailable } from '../../../logic/index.js';
import { Deadline, type StoreOptions } from '../../../store/index.js';
import type { RowDatabase, RowDialect, RowSession } from '../rows/index.js';
import { writeError } from '../write-fault.js';
import type { Connection, Driver } from './driver.js';
import { Pool } from './pool.js';

export interface ServerRowDialect extends RowDialect {
  /** Statements for a new connection. */
  readonly setUp: readonly string[];
  begin(timeoutMs: number): string;
  /** Runs a statement that gives no rows, and returns how many it changed. */
  run(connection: Connection, sql: string): Promise<number>;
}

/** Transactions on the user's rows in a database server. */
export class ServerRows implements RowDatabase {
  readonly isExclusive: boolean = false;
  private readonly prepared: WeakSet<Connection> = new WeakSet();

  /** One transaction, and one beside it that sets up its commit marker. */
  private readonly pool: Pool;

  constructor(
    readonly dialect: ServerRowDialect,
    private readonly driver: Driver,
    private readonly options: StoreOptions,
  ) {
    this.pool = new Pool(2, () => driver.connect('write'));
  }

  close(): void {
    this.pool.dropIdle();
  }

  async begin(deadline: Deadline): Promise<RowSession> {
    const { dialect, pool } = this;
    const { literal } = this.driver;
    const taking = pool.take(() => true);
    const connection = await this.bounded(taking, deadline).catch((error: unknown) => {
      taking.then((late) => pool.giveBack(late)).catch(() => undefined);
      throw error instanceof BeringError ? error : storeUnavailable(this.options.name, messageOf(error));
    });
    let turn: Promise<unknown> = Promise.resolve();
    let isCommitted = false;
    let closing: Promise<void> | undefined;
    const inTurn = <T>(work: () => Promise<T>, within: Deadline): Promise<T> => {
      const lost = (): Promise<never> => Promise.reject(storeUnavailable(this.options.name, 'its connection was lost'));
      const result = turn.then(() => (connection.alive ? this.call(connection, work(), within) : lost()));
      turn = result.catch(() => undefined);
      return result;
    };
    const run = (sql: string, within: Deadline = deadline): Promise<number> =>
      inTurn(() => dialect.run(connection, sql), within);
    const close = async (): Promise<void> => {
      if (!isCommitted && connection.alive) await run('ROLLBACK', new Deadline()).catch(() => connection.destroy());
      pool.giveBack(connection);
    };
    // A read that was started ahead must not reach the connection once another transaction has it.
    const ended = (): Promise<never> | undefined =>
      closing && Promise.reject(new BeringError('CANCELLED', 'The transaction has ended'));
    const session: RowSession = {
      rows: (sql) => ended() ?? inTurn(() => connection.rows(sql(literal)), deadline),
      run: (sql) => ended() ?? run(sql(literal)),
      // A caller that leaves must not cut the commit off, or its outcome would be unknown.
      async commit(): Promise<void> {
        await run('COMMIT', new Deadline());
        isCommitted = true;
      },
      close: () => (closing ??= close()),
    };
    try {
      if (!this.prepared.has(connection)) for (const statement of dialect.setUp) await run(statement);
      this.prepared.add(connection);
      await run(dialect.begin(this.options.timeoutMs));
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** After a failure the transaction is worth nothing, and closing its connection rolls it back. */
  private call<T>(connection: Connection, work: Promise<T>, deadline: Deadline): Promise<T> {
    return this.bounded(work, deadline).catch((error: unknown) => {
      const isGivenUp = error instanceof BeringError;
      if (isGivenUp && connection.alive) void connection.cancel();
      connection.destroy();
      if (isGivenUp) throw error;
      const fault = this.driver.writeFault(error);
      if (fault.kind === 'outage') this.pool.dropIdle();
      throw writeError(this.options.name, fault, true);
    });
  }

  private bounded<T>(work: Promise<T>, deadline: Deadline): Promise<T> {
    const { name, timeoutMs } = this.options;
    const limit = new Deadline(timeoutMs);
    const timed = limit.race(work).catch((error: unknown) => {
      const reason = `it gave no answer within ${timeoutMs} ms, as when another client holds a lock (setting: limits.storeTimeoutMs)`;
      throw error instanceof BeringError ? storeUnavailable(name, reason) : error;
    });
    return deadline.race(timed);
  }
}
