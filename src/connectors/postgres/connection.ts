import type pg from 'pg';
import { MAX_BATCH } from '../../store/index.js';
import type { SourceRow } from '../../store/view/index.js';
import type { Connection, ResultColumn, Role, Table } from '../sql/index.js';
import { readTable, readTextOrders } from './catalog.js';
import { CANCEL_MS, hangUp, isBackend, type Dialler } from './dialler.js';
import type { TextOrder } from './domains.js';
import { furtherType, readTypeFacts, type TypeFacts } from './further-types.js';
import { columnType, hasCollation, parserOf } from './types.js';

/** How values are printed, whatever the server's defaults. */
const SETTINGS = [
  "TimeZone = 'UTC'",
  "DateStyle = 'ISO'",
  "bytea_output = 'hex'",
  'extra_float_digits = 3',
  'standard_conforming_strings = on',
];
/** Long enough to describe all the views of a store. */
const TYPE_FACTS_MS = 10_000;
const OLDEST_VERSION = 11;
/** Our own tables are always read by an index that we chose, however old the planner's statistics are. */
const BY_INDEX = ['enable_seqscan', 'enable_bitmapscan', 'enable_hashjoin', 'enable_mergejoin', 'jit']
  .map((setting) => `SET LOCAL ${setting} = off;`)
  .join(' ');
/** "bering" in ASCII. Advisory locks are apart for each database. */
const WRITE_LOCK = 0x626572696e67;

const TYPES = { getTypeParser: parserOf } as pg.CustomTypesConfig;

export class PostgresConnection implements Connection {
  alive: boolean = true;
  private typeFacts: { readonly facts: TypeFacts; readonly until: number } | undefined;
  /** Set with each statement, so that no earlier one can have undone it. The server's limit outlives a dead gateway. */
  private guard: string = '';
  /** Behind a pooler such as PgBouncer each transaction may get another backend, so nothing can be left in the session. */
  private isPooled: boolean = true;
  private textOrders: ((collation: string) => TextOrder) | undefined;

  private constructor(
    private readonly dialler: Dialler,
    private readonly client: pg.Client,
    private readonly role: Role,
    private readonly limitMs: number,
  ) {
    client.on('error', () => this.destroy()).on('end', () => this.destroy());
  }

  static async open(dialler: Dialler, role: Role, timeoutMs: number): Promise<PostgresConnection> {
    const limitMs = Math.ceil(Math.min(timeoutMs + CANCEL_MS, 2 ** 31 - 1));
    const client = await dialler.dial({ connectionTimeoutMillis: limitMs, types: TYPES });
    const connection = new PostgresConnection(dialler, client, role, limitMs);
    const timer = setTimeout(() => connection.destroy(), limitMs);
    try {
      await connection.setUp();
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private async setUp(): Promise<void> {
    // The last setting decides how a whole message is parsed, so it cannot wait for one. Poolers carry it along.
    const { rows } = await this.query(
      `SET ${SETTINGS.at(-1)}; SELECT pg_backend_pid(), current_setting('server_version')`,
    );
    const [pid, version] = rows[0] as [number, string];
    if (parseInt(version) < OLDEST_VERSION)
      throw new Error(`it is PostgreSQL ${version}, and Bering needs ${OLDEST_VERSION} or later`);
    this.isPooled = !isBackend(this.client, pid);
    const settings = SETTINGS.map((setting) => `SET ${this.isPooled ? 'LOCAL ' : ''}${setting};`).join(' ');
    if (!this.isPooled) await this.client.query(settings);
    const access = this.role === 'read' ? 'SET TRANSACTION READ ONLY;' : '';
    this.guard = `${access} SET LOCAL statement_timeout = ${this.limitMs}; ${this.isPooled ? settings : ''}`;
  }

  /** Each column comes as one JSON text, which is read several times faster than rows. */
  async columns(width: number, sql: string): Promise<unknown[][]> {
    const names = Array.from({ length: width }, (_, column) => `r${column}`);
    const lists = names.map((name) => `json_agg(${name})`);
    const { rows } = await this.query(`${BY_INDEX} SELECT ${lists.join(', ')} FROM (${sql}) r(${names.join(', ')})`);
    return rows[0]!.map((list) => JSON.parse((list as string | null) ?? '[]') as unknown[]);
  }

  async run(sql: string): Promise<number> {
    return (await this.query(`${BY_INDEX} ${sql}`)).rowCount ?? 0;
  }

  async rows(sql: string): Promise<SourceRow[]> {
    return (await this.query(sql)).rows;
  }

  async *stream(sql: string): AsyncIterable<SourceRow[]> {
    await this.query(`BEGIN; SET LOCAL cursor_tuple_fraction = 1; DECLARE bering NO SCROLL CURSOR FOR ${sql}`);
    for (let rows; !rows || rows.length === MAX_BATCH;)
      yield (rows = await this.rows(`FETCH ${MAX_BATCH} FROM bering`));
  }

  async describe(sql: string): Promise<ResultColumn[]> {
    const empty = `SELECT * FROM (${sql}) v LIMIT 0`;
    const { fields } = await this.query(empty);
    const names = fields.map((_, i) => `c${i}`);
    const asked = fields.map(({ dataTypeID }, i) => (hasCollation(dataTypeID) ? `pg_collation_for(c${i})` : `''`));
    const [collations] = fields.some(({ dataTypeID }) => hasCollation(dataTypeID))
      ? await this.rows(
          `SELECT ${asked.join(', ')} FROM (SELECT 1) one LEFT JOIN (${empty}) v(${names.join()}) ON true`,
        )
      : [];
    const orderOf = (this.textOrders ??= await readTextOrders((asking) => this.rows(asking)));
    if (performance.now() > (this.typeFacts?.until ?? -Infinity))
      this.typeFacts = {
        facts: await readTypeFacts((asking) => this.rows(asking)),
        until: performance.now() + TYPE_FACTS_MS,
      };
    return fields.map(({ name, dataTypeID }, i) => {
      const collation = String(collations?.[i] ?? '');
      const order = orderOf(collation);
      return {
        name,
        type: furtherType(dataTypeID, columnType(dataTypeID, collation, order), order, this.typeFacts!.facts),
      };
    });
  }

  table(parts: readonly string[]): Promise<Table | undefined> {
    return readTable((sql) => this.rows(sql), parts);
  }

  async begin(): Promise<void> {
    await this.client.query(`BEGIN ISOLATION LEVEL READ COMMITTED; ${this.guard}
      SET LOCAL idle_in_transaction_session_timeout = ${this.limitMs}; SELECT pg_advisory_xact_lock(${WRITE_LOCK})`);
  }

  async commit(): Promise<void> {
    await this.client.query('COMMIT');
  }

  cancel(): Promise<void> {
    return this.dialler.cancel(this.client);
  }

  destroy(): void {
    if (!this.alive) return;
    this.alive = false;
    hangUp(this.client);
  }

  /** The statements of one message are one transaction. Gives the result of the last. */
  private async query(sql: string): Promise<pg.QueryArrayResult<SourceRow[number][]>> {
    const results: unknown = await this.client.query({ text: `${this.guard} ${sql}`, rowMode: 'array' });
    return (results as pg.QueryArrayResult<SourceRow[number][]>[]).at(-1)!;
  }
}
