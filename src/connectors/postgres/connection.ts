import { connect } from 'node:net';
import pg from 'pg';
import { MAX_BATCH } from '../../store/index.js';
import type { SourceRow } from '../../store/view/index.js';
import { quoteName, type ResultColumn, type Connection, type Role, type Table } from '../sql/index.js';
import { literal } from './dialect.js';
import { columnType, hasCollation, parserOf } from './types.js';

/** How values are printed, whatever the server's defaults. */
const SESSION = `SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET bytea_output = 'hex'; SET extra_float_digits = 3;
  SET standard_conforming_strings = on`;
/** Our own tables are always read by an index that we chose, however old the planner's statistics are. */
const BY_INDEX = ['enable_seqscan', 'enable_bitmapscan', 'enable_hashjoin', 'enable_mergejoin', 'jit']
  .map((setting) => `SET LOCAL ${setting} = off;`)
  .join(' ');
/** "bering" in ASCII. Advisory locks are apart for each database. */
const WRITE_LOCK = 0x626572696e67;
const CANCEL_REQUEST = 80877102;
const CANCEL_MS = 2000;

const TYPES = { getTypeParser: parserOf } as pg.CustomTypesConfig;

export class PostgresConnection implements Connection {
  alive: boolean = true;
  /** Set with each statement, so that no earlier one can have undone it. The server's limit outlives a dead gateway. */
  private readonly guard: string;

  private constructor(
    private readonly client: pg.Client,
    role: Role,
    private readonly limitMs: number,
  ) {
    this.guard = `${role === 'read' ? 'SET TRANSACTION READ ONLY;' : ''} SET LOCAL statement_timeout = ${limitMs};`;
    client.on('error', () => this.destroy()).on('end', () => this.destroy());
  }

  static async open(url: string, role: Role, timeoutMs: number): Promise<PostgresConnection> {
    const limitMs = Math.ceil(Math.min(timeoutMs + CANCEL_MS, 2 ** 31 - 1));
    const config = { connectionString: url, connectionTimeoutMillis: limitMs, keepAlive: true, types: TYPES };
    const client = new pg.Client({ ...config, fallback_application_name: 'bering' });
    const connection = new PostgresConnection(client, role, limitMs);
    const timer = setTimeout(() => connection.destroy(), limitMs);
    try {
      await client.connect();
      await client.query(SESSION);
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    } finally {
      clearTimeout(timer);
    }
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
    return fields.map(({ name, dataTypeID }, i) => ({
      name,
      type: columnType(dataTypeID, String(collations?.[i] ?? '')),
    }));
  }

  async table(parts: readonly string[]): Promise<Table | undefined> {
    // The keys of a table do not hold across the tables that inherit from it.
    const [[id, rows, isInherited] = []] = await this.rows(`
      SELECT oid, greatest(reltuples, 0)::int8, relhassubclass AND relkind = 'r' FROM pg_class
      WHERE oid = to_regclass(${literal(parts.map(quoteName).join('.'))}) AND relkind IN ('r', 'p', 'm')`);
    if (id === undefined) return undefined;
    const table = Number(id);
    const columns = await this.rows(
      `SELECT attnum, attname FROM pg_attribute WHERE attrelid = ${table} AND attnum > 0`,
    );
    const names = new Map(columns.map(([number, name]) => [String(number), name as string]));
    const found = await this.rows(`
      SELECT indisunique, indkey, indnkeyatts FROM pg_index WHERE indrelid = ${table} AND indisvalid AND indpred IS NULL`);
    const indexes = found.map(([unique, numbers, count]) => ({
      unique,
      on: (numbers as string).split(' ', count as number).map((number) => names.get(number)),
    }));
    return {
      id: String(id),
      columns: [...names.values()],
      keys: indexes.flatMap(({ unique, on }) =>
        unique && !isInherited && !on.includes(undefined) ? [on as string[]] : [],
      ),
      indexed: indexes.flatMap(({ on }) => on[0] ?? []),
      rows: Number(rows),
    };
  }

  async begin(): Promise<void> {
    await this.client.query(`BEGIN ISOLATION LEVEL READ COMMITTED; ${this.guard}
      SET LOCAL idle_in_transaction_session_timeout = ${this.limitMs}; SELECT pg_advisory_xact_lock(${WRITE_LOCK})`);
  }

  async commit(): Promise<void> {
    await this.client.query('COMMIT');
  }

  /** The protocol's own request: it needs no free connection, and a pooler passes it to the right backend. */
  cancel(): Promise<void> {
    const { host, port, processID, secretKey } = this.client as pg.Client & { processID: number; secretKey: number };
    const request = Buffer.alloc(16);
    [request.length, CANCEL_REQUEST, processID, secretKey].forEach((field, i) => request.writeInt32BE(field, i * 4));
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    socket.setTimeout(CANCEL_MS, () => socket.destroy()).write(request);
    return new Promise((resolve) =>
      socket
        .on('error', () => undefined)
        .on('close', () => resolve())
        .resume(),
    );
  }

  destroy(): void {
    if (!this.alive) return;
    this.alive = false;
    this.client.end().catch(() => undefined);
    this.client.connection.stream.destroy();
  }

  /** The statements of one message are one transaction. Gives the result of the last. */
  private async query(sql: string): Promise<pg.QueryArrayResult<SourceRow[number][]>> {
    const results: unknown = await this.client.query({ text: `${this.guard} ${sql}`, rowMode: 'array' });
    return (results as pg.QueryArrayResult<SourceRow[number][]>[]).at(-1)!;
  }
}
