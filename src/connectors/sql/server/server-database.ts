import { BeringError, messageOf, storeUnavailable } from '../../../logic/index.js';
import { Deadline, type StoreOptions } from '../../../store/index.js';
import type { SourceRow } from '../../../store/view/index.js';
import { connectionFault } from '../../tls/index.js';
import type { Database, Session, Sql } from '../database.js';
import {
  QueryRefused,
  inStages,
  type ResultColumn,
  type RowQuery,
  type Table,
  type ViewDatabase,
  type ViewDialect,
} from '../views/index.js';
import { writeError } from '../write-fault.js';
import type { Connection, Driver } from './driver.js';
import { Pool } from './pool.js';

/** A sort or a grouping up to this size is read in one piece, since a cursor keeps PostgreSQL from working in parallel. */
const BLOCKING_ROWS = 131_072;

type Work<T> = (connection: Connection) => Promise<T>;

/** A database server, for views and managed tables alike. No call outlasts the store's time-out or its deadline. */
export class ServerDatabase implements Database, ViewDatabase {
  readonly shared: boolean = true;
  readonly pageRows: number = 16_384;
  readonly callCost: number = 400;
  readonly dialect: ViewDialect;
  private readonly readers: Pool;
  private readonly writers: Pool;
  /** A cursor stays open while its request makes further calls. If it came from the readers, those could wait for ever. */
  private readonly cursors: Pool;
  private readonly inUse: Set<Connection> = new Set();
  private readonly cancelling: Set<Promise<void>> = new Set();
  private closed: boolean = false;

  constructor(
    private readonly driver: Driver,
    private readonly options: StoreOptions,
    connections: number,
  ) {
    this.dialect = driver.viewDialect;
    this.readers = new Pool(connections, () => driver.connect('read'));
    this.cursors = new Pool(4 * connections, () => driver.connect('read'));
    this.writers = new Pool(1, () => driver.connect('write'));
  }

  async open(): Promise<void> {
    this.closed = false;
    await this.session(new Deadline()).columns(1, () => 'SELECT 1');
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const connection of this.inUse) this.abandon(connection);
    for (const pool of [this.readers, this.writers, this.cursors]) pool.dropIdle();
    await Promise.all(this.cancelling);
  }

  session(deadline: Deadline): Session {
    return this.sessionBy((work) => this.read(deadline, work, false));
  }

  async transaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const deadline = new Deadline();
    const connection = await this.take(this.writers, deadline);
    const call = <R>(step: Work<R>): Promise<R> =>
      this.call(connection, this.writing(step(connection), false), deadline, false);
    try {
      await call(() => connection.begin());
      const result = await work(this.sessionBy(call));
      await call(() => connection.commit());
      return result;
    } catch (error) {
      connection.destroy();
      throw error;
    } finally {
      this.giveBack(this.writers, connection);
    }
  }

  describe(query: Sql): Promise<ResultColumn[]> {
    return this.read(new Deadline(), (connection) => connection.describe(query(this.driver.literal)), true);
  }

  table(parts: readonly string[], written: string): Promise<Table | undefined> {
    return this.read(new Deadline(), (connection) => connection.table(parts, written), false);
  }

  rows(query: RowQuery, deadline: Deadline): AsyncIterable<readonly SourceRow[]> {
    const sql = query.sql(this.driver.literal);
    return inStages(
      query,
      {
        first: (limit) => this.read(deadline, (connection) => connection.rows(`${sql} LIMIT ${limit}`), true),
        all: () => this.stream(sql, deadline),
      },
      query.isBlocking ? BLOCKING_ROWS : undefined,
    );
  }

  private async *stream(sql: string, deadline: Deadline): AsyncIterable<SourceRow[]> {
    const connection = await this.take(this.cursors, deadline);
    let done = false;
    const end = (): void => {
      if (done) connection.destroy();
      else this.abandon(connection);
      this.giveBack(this.cursors, connection);
    };
    // Ends it at the deadline too, should its reader be gone without a word.
    let leave!: () => void;
    const ended = deadline.race(new Promise<void>((resolve) => (leave = resolve))).then(end, end);
    try {
      const batches = connection.stream(sql)[Symbol.asyncIterator]();
      while (!done) {
        deadline.check();
        const next = await this.call(connection, batches.next(), deadline, true);
        if (next.done) done = true;
        else yield next.value;
      }
    } finally {
      leave();
      await ended;
    }
  }

  private sessionBy(call: <T>(work: Work<T>) => Promise<T>): Session {
    const { literal } = this.driver;
    return {
      columns: <Columns>(width: number, sql: Sql) => call((c) => c.columns(width, sql(literal))) as Promise<Columns>,
      run: (sql) => call((connection) => connection.run(sql(literal))),
    };
  }

  private async read<T>(deadline: Deadline, work: Work<T>, isUsers: boolean): Promise<T> {
    const connection = await this.take(this.readers, deadline);
    try {
      return await this.call(connection, work(connection), deadline, isUsers);
    } finally {
      this.giveBack(this.readers, connection);
    }
  }

  private async take(pool: Pool, deadline: Deadline): Promise<Connection> {
    deadline.check();
    let wanted = true;
    const taking = pool.take(() => wanted && !this.closed);
    const connection = await this.bounded(taking, deadline, () => {
      wanted = false;
      taking.then((late) => this.giveBack(pool, late)).catch(() => undefined);
    }).catch((error: unknown) => {
      throw this.closed ? storeUnavailable(this.options.name, 'it is closed') : this.outage(error);
    });
    this.inUse.add(connection);
    return connection;
  }

  private giveBack(pool: Pool, connection: Connection): void {
    this.inUse.delete(connection);
    if (this.closed) connection.destroy();
    pool.giveBack(connection);
  }

  /** `isUsers` tells whether the statement holds a view's query, which may be at fault. */
  private async call<T>(connection: Connection, work: Promise<T>, deadline: Deadline, isUsers: boolean): Promise<T> {
    try {
      return await this.bounded(work, deadline, () => this.abandon(connection));
    } catch (error) {
      if (error instanceof BeringError) throw error;
      if (isUsers && this.driver.isMistake(error)) throw new QueryRefused(messageOf(error));
      connection.destroy();
      for (const pool of [this.readers, this.writers]) pool.dropIdle();
      throw this.outage(error);
    }
  }

  /** Tells a write that the server turns down from an outage, which is left as it is. */
  private writing<T>(work: Promise<T>, isUsers: boolean): Promise<T> {
    return work.catch((error: unknown) => {
      const fault = this.driver.writeFault(error);
      throw fault.kind === 'outage' ? error : writeError(this.options.name, fault, isUsers);
    });
  }

  private async bounded<T>(work: Promise<T>, deadline: Deadline, abort: () => void): Promise<T> {
    const { timeoutMs } = this.options;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      const giveUp = (): void => {
        reject(new Error(`it gave no answer within ${timeoutMs} ms (setting: limits.storeTimeoutMs)`));
        abort();
      };
      timer = setTimeout(giveUp, Math.min(timeoutMs, 2 ** 31 - 1));
    });
    try {
      return await deadline.race(Promise.race([work, late]), abort);
    } finally {
      clearTimeout(timer);
    }
  }

  /** A server does not notice a closed connection while it computes, so it is also told to stop. */
  private abandon(connection: Connection): void {
    if (!connection.alive) return;
    const cancelled: Promise<void> = connection.cancel().finally(() => this.cancelling.delete(cancelled));
    this.cancelling.add(cancelled);
    connection.destroy();
  }

  private outage(error: unknown): BeringError {
    if (error instanceof BeringError) return error;
    return storeUnavailable(this.options.name, connectionFault(error, `stores.${this.options.name}`));
  }
}
