import { LRUCache } from 'lru-cache';
import { messageOf } from '../../../logic/index.js';
import { Deadline, type StoreOptions } from '../../../store/index.js';
import type { SourceRow } from '../../../store/view/index.js';
import {
  QueryRefused,
  inStages,
  type ResultColumn,
  type RowQuery,
  type Sql,
  type Table,
  type ViewDatabase,
  type ViewDialect,
} from '../../sql/index.js';
import { codeOf, type SqliteFile } from '../file.js';
import { compile, type Compiled } from '../handle.js';
import { describeQuery, describeTable } from './catalog.js';
import { viewDialect } from './dialect.js';
import { readers } from './reader-pool.js';

/** The most rows that are read on the main thread at once. */
const MAX_BRIEF_ROWS = 10_000;
const SKIPPED_ATTEMPTS = 30;

/** Views on a SQLite file. What can be watched is tried on the main thread; all else runs in a reader process. */
export class SqliteViews implements ViewDatabase {
  readonly dialect: ViewDialect = viewDialect;
  readonly callCost: number = 30;
  readonly queryCost: number = 400;
  /** The statements that were given up on this thread, and how often each goes straight to a reader before it is tried again. */
  private readonly slow: LRUCache<string, number> = new LRUCache({ max: 200 });

  constructor(
    private readonly file: SqliteFile,
    private readonly options: StoreOptions,
  ) {}

  describe(query: Sql): Promise<ResultColumn[]> {
    return this.attempt(new Deadline(), () => describeQuery(this.file.reader.database, compile(query)));
  }

  table(parts: readonly string[]): Promise<Table | undefined> {
    return this.attempt(new Deadline(), () => describeTable(this.file.reader.database, parts));
  }

  rows(query: RowQuery, deadline: Deadline): AsyncIterable<readonly SourceRow[]> {
    const all = (): AsyncIterable<readonly SourceRow[]> =>
      this.inReader(
        compile((bind) => query.sql(bind)),
        query.wanted,
        deadline,
      );
    if (!query.watched) return all();
    const statement = compile((bind) => query.sql(bind, true));
    const first = (limit: number): Promise<SourceRow[] | undefined> =>
      this.attempt(deadline, () => {
        const { reader } = this.file;
        const skips = this.slow.get(statement.text);
        if (skips) return void this.slow.set(statement.text, skips - 1);
        // As a bare parameter, each new limit would have the statement planned again.
        const prepared = reader.prepared(`${statement.text} LIMIT ? + 0`).safeIntegers();
        const rows = reader.briefly(() => prepared.all(statement.values, limit) as SourceRow[]);
        if (!rows) this.slow.set(statement.text, skips === undefined ? 1 : SKIPPED_ATTEMPTS);
        else if (skips === 0) this.slow.delete(statement.text);
        return rows;
      });
    return inStages(query, { first, all }, MAX_BRIEF_ROWS);
  }

  close(): Promise<void> {
    return readers.closeFile(this);
  }

  private async *inReader(
    statement: Compiled,
    wanted: number | undefined,
    deadline: Deadline,
  ): AsyncIterable<SourceRow[]> {
    const { name } = this.file.reader.database;
    try {
      yield* readers.rows({ owner: this, path: name, statement, wanted, timeoutMs: this.options.timeoutMs }, deadline);
    } catch (error) {
      throw this.file.explain(blamed(error));
    }
  }

  private attempt<T>(deadline: Deadline, work: () => T): Promise<T> {
    return this.file.attempt(deadline, () => {
      try {
        return work();
      } catch (error) {
        throw blamed(error);
      }
    });
  }
}

/** Tells a mistake in the query from trouble with the file. */
function blamed(error: unknown): unknown {
  if (/parameter/.test(messageOf(error)) && (error instanceof RangeError || error instanceof TypeError))
    return new QueryRefused('its query has a parameter that is not written :name and listed under "requires"');
  const isMistake = /^SQLITE_(?:ERROR|TOOBIG|MISMATCH|READONLY$)/.test(codeOf(error));
  return isMistake ? new QueryRefused(messageOf(error)) : error;
}
