import { isUtf8 } from 'node:buffer';
import Sqlite from 'better-sqlite3';
import iconv from 'iconv-lite';
import type { Sql } from '../sql/index.js';
import { defineExactSum } from './exact-sum.js';

const MAX_STATEMENTS = 2000;
/** How long a watched statement may hold the thread. */
const BRIEF_MS = 15;
const GIVEN_UP = new Error('The statement took too long for this thread');

/**
 * A condition that always holds. The driver cannot interrupt a statement, but a function that it calls can throw, so
 * this calls one for about every 256th row that is read from the column's table.
 */
export function watch(column: string): string {
  return `(random() & 255 OR bering_watch(${column}))`;
}

/** A statement's text and the values of its `?` marks. */
export interface Compiled {
  readonly text: string;
  readonly values: unknown[];
}

/** Whole numbers go as integers: the driver would send a JavaScript number as a float. */
export function compile(sql: Sql): Compiled {
  const values: unknown[] = [];
  const text = sql((value) => {
    values.push(Number.isSafeInteger(value) ? BigInt(value as number) : value);
    return '?';
  });
  return { text, values };
}

/** One connection to a file, with its prepared statements. */
export class Handle {
  readonly database: Sqlite.Database;
  private readonly statements: Map<string, Sqlite.Statement> = new Map();
  private giveUpAt: number = Infinity;

  constructor(path: string, options: Sqlite.Options) {
    this.database = new Sqlite(path, options);
    this.database.function('bering_watch', { varargs: true }, (): number => {
      if (performance.now() > this.giveUpAt) throw GIVEN_UP;
      return 1;
    });
    defineExactSum(this.database);
    // SQLite's own reading of a numeral can miss the nearest float.
    this.database.function('bering_float', { deterministic: true }, (numeral: unknown): number => Number(numeral));
    this.database.function('bering_text', { deterministic: true }, (bytes: unknown, encoding: unknown): unknown => {
      if (!Buffer.isBuffer(bytes)) return bytes;
      return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, encoding as 'latin1');
    });
  }

  /** Undefined if the work's watched statements take long. */
  briefly<T>(work: () => T): T | undefined {
    this.giveUpAt = performance.now() + BRIEF_MS;
    try {
      return work();
    } catch (error) {
      if (error === GIVEN_UP) return undefined;
      throw error;
    } finally {
      this.giveUpAt = Infinity;
    }
  }

  /** Prepares `text`, or what `rewrite` makes of it, once. */
  prepared(text: string, rewrite?: () => string): Sqlite.Statement {
    let statement = this.statements.get(text);
    if (statement) return statement;
    if (this.statements.size >= MAX_STATEMENTS) this.statements.clear();
    statement = this.database.prepare(rewrite?.() ?? text);
    this.statements.set(text, statement.reader ? statement.raw() : statement);
    return statement;
  }

  /** Returns how many rows changed. */
  run({ text, values }: Compiled): number {
    return this.prepared(text).run(values).changes;
  }

  /** Each column crosses into JavaScript as one JSON text, which is some eight times faster than row by row. */
  columns(width: number, { text, values }: Compiled): unknown[][] {
    const statement = this.prepared(text, () => {
      const names = Array.from({ length: width }, (_, column) => `r${column}`);
      const lists = names.map((name) => `json_group_array(${name})`);
      // With a bare parameter for its limit, SQLite would plan the statement again at each run.
      const query = text.replace(/ LIMIT \?$/, ' LIMIT ? + 0');
      return `WITH result(${names.join(', ')}) AS (${query}) SELECT ${lists.join(', ')} FROM result`;
    });
    return (statement.get(values) as string[]).map((list) => JSON.parse(list) as unknown[]);
  }
}

/** A connection whose commits are durable and leave readers undisturbed. It waits up to `timeoutMs` for a lock. */
export function openWriter(path: string, timeoutMs: number, cacheKb: number): Handle {
  const writer = new Handle(path, { fileMustExist: true, timeout: Math.ceil(Math.min(timeoutMs, 2 ** 31 - 1)) });
  try {
    writer.database.exec(`
      PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -${cacheKb}; PRAGMA temp_store = MEMORY;
      PRAGMA journal_size_limit = 134217728`);
    return writer;
  } catch (error) {
    writer.database.close();
    throw error;
  }
}
