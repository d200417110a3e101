import { setTimeout as sleep } from 'node:timers/promises';
import neo4j, {
  type BookmarkManager,
  type Driver,
  type QueryResult,
  type Record as Row,
  type Session,
} from 'neo4j-driver';
import { storeUnavailable, type BeringError } from '../../logic/index.js';
import { Deadline, type StoreOptions } from '../../store/index.js';
import { createDriver, type Address } from './driver.js';
import { explainFault, isPassing, isRefusedLogin } from './faults.js';
import { refusalOf } from './refusal.js';

/** Users' text travels in the parameters. A bigint arrives as an integer, a number as a float. */
export interface Statement {
  readonly text: string;
  readonly parameters?: Readonly<Record<string, unknown>>;
}

export interface Explained {
  readonly columns: readonly string[];
  /** Neo4j's estimate. */
  readonly rows: number;
  readonly onlyReads: boolean;
}

export type Run = (statement: Statement) => Promise<QueryResult>;

/** A transaction on the user's own graph, which is never tried again. */
export interface OpenTransaction {
  readonly run: Run;
  commit(): Promise<void>;
  /** Rolls back what is not committed. Never rejects. */
  close(): Promise<void>;
}

const STREAM_ROWS = 4096;
const FEWEST_FETCHED = 256;
const ALL_ROWS = -1;
/** Neo4j locks a user out after three wrong passwords in a row, which would hit that user's other programs too. */
const LOGIN_PAUSE_MS = 10_000;
/** The server's own time limit only backs up ours, so it comes later. */
const GRACE_MS = 1000;
const MAX_TRIES = 5;
const RETRY_MS = 100;

/** Runs statements within their time, and turns the driver's errors into ours. Reads go to a cluster's readers. */
export class Connection {
  private driver: Driver | undefined;
  /** Makes a reader wait for the writes of this process. */
  private readonly bookmarkManager: BookmarkManager = neo4j.bookmarkManager();
  private refusedLogin: { readonly error: BeringError; readonly until: number } | undefined;

  constructor(
    private readonly address: Address,
    private readonly options: StoreOptions,
  ) {}

  /** The whole result, from a read-only transaction. */
  read({ text, parameters }: Statement, deadline: Deadline = new Deadline()): Promise<QueryResult> {
    deadline.check();
    const timeout = Math.ceil(Math.min(deadline.remainingMs, this.options.timeoutMs)) + GRACE_MS;
    return this.inSession('READ', (session) => this.timed(session.run(text, parameters, { timeout }), deadline));
  }

  /** Plans a query and does not run it. */
  explain(query: string): Promise<Explained> {
    return this.inSession('READ', async (session) => {
      const result = session.run(`EXPLAIN ${query}`);
      const [{ summary }, columns] = await this.timed(Promise.all([result, result.keys()]));
      const rows = Number((summary.plan && summary.plan.arguments['EstimatedRows']) || 0);
      return { columns, rows, onlyReads: summary.queryType === 'r' };
    });
  }

  /** The rows of a read-only transaction, which the server computes only as they are asked for. */
  async *stream(
    { text, parameters }: Statement,
    deadline: Deadline,
    wanted: number = STREAM_ROWS,
  ): AsyncIterable<Row[]> {
    deadline.check();
    let size = Math.max(1, Math.min(wanted, STREAM_ROWS));
    const timeout = deadline.remainingMs < 2 ** 31 ? Math.ceil(deadline.remainingMs) + GRACE_MS : 0;
    const session = this.session('READ', Math.max(size, FEWEST_FETCHED));
    let rows: Row[];
    try {
      const source = session.run(text, parameters, { timeout })[Symbol.asyncIterator]();
      while ((rows = await this.timed(take(source, size), deadline)).length === size) {
        yield rows;
        deadline.check();
        size = Math.min(4 * size, STREAM_ROWS);
      }
    } catch (error) {
      throw this.fault(error);
    } finally {
      release(session);
    }
    if (rows.length) yield rows;
  }

  /** One transaction. `work` runs again if a try surely changed nothing. */
  write<T>(work: (run: Run) => Promise<T>): Promise<T> {
    return this.inSession('WRITE', async (session) => {
      const transaction = await this.timed(session.beginTransaction());
      const refused = (error: unknown): Promise<never> => Promise.reject(refusalOf(error, this.options.name) ?? error);
      const result = await work(({ text, parameters }) => this.timed(transaction.run(text, parameters)).catch(refused));
      await this.timed(transaction.commit())
        .catch(refused)
        .catch((error: unknown) => Promise.reject(this.fault(error)));
      return result;
    });
  }

  async begin(deadline: Deadline): Promise<OpenTransaction> {
    const session = this.session('WRITE', ALL_ROWS);
    const explained = <T>(work: () => PromiseLike<T>, within?: Deadline): Promise<T> =>
      this.timed(Promise.resolve().then(work), within).catch((error: unknown) =>
        Promise.reject(refusalOf(error, this.options.name, true) ?? this.fault(error)),
      );
    // A gateway that has gone silent must not keep its locks.
    const timeout = Math.ceil(Math.min(deadline.remainingMs + 2 * this.options.timeoutMs, 2 ** 31));
    const transaction = await explained(() => session.beginTransaction({ timeout }), deadline).catch(
      (error: unknown) => {
        release(session);
        throw error;
      },
    );
    return {
      run: ({ text, parameters }) => explained(() => transaction.run(text, parameters), deadline),
      commit: () => explained(() => transaction.commit()),
      close: () => new Deadline(GRACE_MS).race(session.close()).catch(() => undefined),
    };
  }

  async close(): Promise<void> {
    const { driver } = this;
    this.driver = undefined;
    // A server that hangs never answers the goodbye.
    if (driver) await new Deadline(GRACE_MS).race(driver.close()).catch(() => undefined);
  }

  private async inSession<T>(mode: 'READ' | 'WRITE', work: (session: Session) => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      const session = this.session(mode, ALL_ROWS);
      try {
        return await work(session);
      } catch (error) {
        if (tries === MAX_TRIES || !isPassing(error)) throw this.fault(error);
      } finally {
        release(session);
      }
      // The pause is random, so that the two sides of a deadlock do not meet again.
      await sleep(Math.random() * RETRY_MS * (2 ** (tries - 1) - 1));
    }
  }

  private session(defaultAccessMode: 'READ' | 'WRITE', fetchSize: number): Session {
    if (this.refusedLogin && performance.now() < this.refusedLogin.until) throw this.refusedLogin.error;
    const { bookmarkManager, address } = this;
    try {
      this.driver ??= createDriver(address, this.options.timeoutMs);
      return this.driver.session({ defaultAccessMode, fetchSize, bookmarkManager, database: address.database ?? '' });
    } catch (error) {
      throw this.fault(error);
    }
  }

  private async timed<T>(work: PromiseLike<T>, deadline?: Deadline): Promise<T> {
    const { name, timeoutMs } = this.options;
    let timer: NodeJS.Timeout | undefined;
    const hung = new Promise<never>((_, reject) => {
      const reason = `it gave no answer within ${timeoutMs} ms (setting: limits.storeTimeoutMs)`;
      timer = setTimeout(() => reject(storeUnavailable(name, reason)), timeoutMs);
    });
    try {
      const answer = Promise.race([work, hung]);
      return await (deadline ? deadline.race(answer) : answer);
    } finally {
      clearTimeout(timer);
    }
  }

  private fault(cause: unknown): BeringError {
    const error = explainFault(cause, this.options.name, this.address);
    if (isRefusedLogin(cause)) this.refusedLogin = { error, until: performance.now() + LOGIN_PAUSE_MS };
    return error;
  }
}

/** Closing a session stops its query on the server and rolls back. Nobody waits for that, as the server may hang. */
function release(session: Session): void {
  session.close().catch(() => undefined);
}

async function take(source: AsyncIterator<Row, unknown>, count: number): Promise<Row[]> {
  const rows: Row[] = [];
  while (rows.length < count) {
    const next = await source.next();
    if (next.done) break;
    rows.push(next.value);
  }
  return rows;
}
