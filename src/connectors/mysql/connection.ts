import { createHash } from 'node:crypto';
import type { Connection as Client, FieldPacket, ResultSetHeader } from 'mysql2';
import { MAX_BATCH } from '../../store/index.js';
import type { SourceRow } from '../../store/view/index.js';
import type { Connection, ResultColumn, Role, Table } from '../sql/index.js';
import { literal, viewDialect } from './dialect.js';
import { socketOf, type Dialler } from './dialler.js';
import { columnType, kindOf, parserOf } from './types.js';
import { StatementTooLarge } from './write-faults.js';

const CANCEL_MS = 2000;
/** A cursor is read at the pace of its request. */
const CURSOR_SECONDS = 3600;

type Row = unknown[];

const NOT_NULL_FLAG = 1;

export class MysqlConnection implements Connection {
  alive: boolean = true;
  /** The name of the write lock, as SQL. */
  private lock: string | undefined;
  /** The most bytes in a statement. A writer learns it. */
  private packetBytes: number = Infinity;
  /** What waits for the server. The driver does not tell it when the connection is destroyed. */
  private interrupt: ((error: Error) => void) | undefined;

  private constructor(
    private readonly dialler: Dialler,
    private readonly client: Client,
    private readonly timeoutMs: number,
  ) {
    this.client.on('error', (error: Error) => this.destroy(error)).on('end', () => this.destroy());
  }

  static open(dialler: Dialler, role: Role, timeoutMs: number): Promise<MysqlConnection> {
    // The server ends a writer whose gateway has gone silent, which frees the lock.
    const idle = role === 'write' ? `, wait_timeout = ${60 + seconds(timeoutMs)}` : '';
    return MysqlConnection.start(dialler, timeoutMs, [
      `SET time_zone = '+00:00', autocommit = ${Number(role === 'read')}, net_write_timeout = ${CURSOR_SECONDS}${idle}`,
      `SET SESSION TRANSACTION ${role === 'read' ? 'READ ONLY' : 'READ WRITE'}`,
    ]);
  }

  private static start(dialler: Dialler, timeoutMs: number, statements: string[]): Promise<MysqlConnection> {
    return dialler.dial(async (client) => {
      const connection = new MysqlConnection(dialler, client, timeoutMs);
      const timer = setTimeout(() => connection.destroy(), seconds(timeoutMs) * 1000);
      try {
        for (const statement of statements) await connection.query(statement);
        return connection;
      } catch (error) {
        connection.destroy();
        throw error;
      } finally {
        clearTimeout(timer);
      }
    });
  }

  async columns(width: number, sql: string): Promise<unknown[][]> {
    const [rows] = await this.query(sql);
    return Array.from({ length: width }, (_, column) => rows.map((row) => row[column]));
  }

  async run(sql: string): Promise<number> {
    return (await this.query<ResultSetHeader>(sql))[0].affectedRows;
  }

  async rows(sql: string): Promise<SourceRow[]> {
    return parsed(...(await this.query(sql)));
  }

  async *stream(sql: string): AsyncIterable<SourceRow[]> {
    let fields: FieldPacket[] = [];
    let rows: Row[] = [];
    let ended = false;
    let failure: Error | undefined;
    let wake = (): void => undefined;
    const fail = (error: Error): void => {
      failure ??= error;
      wake();
    };
    this.interrupt = fail;
    const query = this.client.query(sql).on('error', fail);
    query.on('fields', (given: FieldPacket[]) => (fields = given));
    query.on('result', (row: unknown) => {
      if (rows.push(row as Row) < MAX_BATCH) return;
      this.client.pause();
      wake();
    });
    query.on('end', () => {
      ended = true;
      wake();
    });
    while (!ended || rows.length) {
      if (!ended && !failure && rows.length < MAX_BATCH) await new Promise<void>((resolve) => (wake = resolve));
      if (failure) throw failure;
      const batch = rows;
      rows = [];
      yield parsed(batch, fields);
      this.client.resume();
    }
    if (failure) throw failure;
  }

  async describe(sql: string): Promise<ResultColumn[]> {
    const empty = `SELECT * FROM (${sql}) v LIMIT 0`;
    const [, fields] = await this.query(empty);
    const asked = fields.map((field) =>
      kindOf(field) === 'text' ? `COLLATION(v.${viewDialect.quote(field.name)})` : `''`,
    );
    const [[collations]] = await this.query(
      `SELECT ${asked.join(', ')} FROM (SELECT 1) one LEFT JOIN (${empty}) v ON true`,
    );
    return fields.map((field, i) => ({ name: field.name, type: columnType(field, String(collations![i])) }));
  }

  async table(_: readonly string[], written: string): Promise<Table | undefined> {
    // The server itself resolves the name, as its case matters on some systems only.
    const [, fields] = await this.query(`SELECT * FROM ${written} LIMIT 0`).catch((): [Row[], FieldPacket[]] => [
      [],
      [],
    ]);
    const { schema, orgTable } = fields[0] ?? {};
    if (!schema || !orgTable) return undefined;
    const [[found]] = await this.query(`SELECT table_rows FROM information_schema.tables WHERE table_type = 'BASE TABLE'
      AND table_schema = ${literal(schema)} AND table_name = ${literal(orgTable)}`);
    if (!found) return undefined;
    const indexes = new Map<unknown, { unique: boolean; on: string[] }>();
    const distinct = new Map<string, number>();
    for (const [, repeats, name, place, column, , cardinality] of (await this.query(`SHOW INDEX FROM ${written}`))[0]) {
      const id = (column as string | null)?.toLowerCase() ?? '';
      if (!indexes.has(name)) indexes.set(name, { unique: !Number(repeats), on: [] });
      indexes.get(name)!.on.push(id);
      if (Number(place) === 1 && Number(cardinality)) distinct.set(id, Number(cardinality));
    }
    return {
      id: JSON.stringify([schema, orgTable]),
      columns: fields.map(({ name }) => name.toLowerCase()),
      keys: [...indexes.values()].flatMap(({ unique, on }) => (unique && !on.includes('') ? [on] : [])),
      indexes: [...indexes.values()].map(({ on }) => on),
      required: fields.flatMap(({ name, flags }) => (Number(flags) & NOT_NULL_FLAG ? name.toLowerCase() : [])),
      distinct,
      rows: Number(found[0]),
    };
  }

  /** With autocommit off, a transaction starts by itself, also after a CREATE TABLE has ended one. */
  async begin(): Promise<void> {
    this.lock ??= await this.writeLock();
    await this.learnPacketSize();
    const [[granted]] = await this.query(`SELECT GET_LOCK(${this.lock}, ${seconds(this.timeoutMs)})`);
    if (granted?.[0] !== 1) throw new Error('another gateway keeps its write lock');
  }

  async commit(): Promise<void> {
    await this.query('COMMIT');
    await this.query(`DO RELEASE_LOCK(${this.lock})`);
  }

  async cancel(): Promise<void> {
    const killing = MysqlConnection.start(this.dialler, CANCEL_MS, [`KILL QUERY ${this.client.threadId}`]);
    (await killing.catch(() => undefined))?.destroy();
  }

  destroy(reason: Error = new Error('the connection was closed')): void {
    if (!this.alive) return;
    this.alive = false;
    // A goodbye keeps an idle connection out of the server's log of aborted ones.
    if (this.interrupt) this.interrupt(reason);
    else this.client.end(() => undefined);
    this.client.destroy();
    socketOf(this.client).destroy();
  }

  private async learnPacketSize(): Promise<void> {
    if (this.packetBytes === Infinity)
      this.packetBytes = Number((await this.query('SELECT @@max_allowed_packet'))[0][0]![0]);
  }

  /** Locks are shared by all the databases of a server, and their names are short. MySQL 9 has no SHA1() of its own. */
  private async writeLock(): Promise<string> {
    const [[row]] = await this.query('SELECT DATABASE(), VERSION()');
    const [database, version] = row as [string | null, string];
    if (database === null) throw new Error('its URL names no database');
    const [major = 0, minor = 0] = version.split('.', 2).map(Number);
    // Older ones lack JSON_TABLE.
    if (/MariaDB/i.test(version) ? major * 100 + minor < 1006 : major < 8)
      throw new Error(`its version is ${version}, and writing needs MySQL 8.0 or MariaDB 10.6`);
    return `'bering.${createHash('sha1').update(database).digest('hex')}'`;
  }

  private query<Result = Row[]>(sql: string): Promise<[Result, FieldPacket[]]> {
    const bytes = 3 * sql.length < this.packetBytes ? 0 : Buffer.byteLength(sql) + 2;
    if (bytes > this.packetBytes) return Promise.reject(new StatementTooLarge(bytes, this.packetBytes));
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      this.client.query(sql, (error, result, fields) => {
        this.interrupt = undefined;
        if (error) reject(error);
        else resolve([result as Result, fields]);
      });
    });
  }
}

function seconds(milliseconds: number): number {
  return Math.min(Math.ceil(milliseconds / 1000), 2_000_000);
}

function parsed(rows: Row[], fields: readonly FieldPacket[]): SourceRow[] {
  fields.map(parserOf).forEach((parse, column) => {
    if (parse) for (const row of rows) if (row[column] !== null) row[column] = parse(row[column]);
  });
  return rows as SourceRow[];
}
