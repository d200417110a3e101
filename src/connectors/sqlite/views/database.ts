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

/** Views on a SQLite file. What can be watched is tried on the main thread; all else runs in a reader process. */
export class SqliteViews implements ViewDatabase {
  readonly dialect: ViewDialect = viewDialect;
  readonly callCost: number = 30;
  readonly queryCost: number = 400;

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
    const statement = compile(query.sql);
    const all = (): AsyncIterable<readonly SourceRow[]> => this.inReader(statement, query.wanted, deadline);
    const first = (limit: number): Promise<SourceRow[] | undefined> =>
      this.attempt(deadline, () => {
        const { reader } = this.file;
        // As a bare parameter, each new limit would have the statement planned again.
        const prepared = reader.prepared(`${statement.text} LIMIT ? + 0`).safeIntegers();
        return reader.briefly(() => prepared.all(statement.values, limit) as SourceRow[]);
      });
    return query.watched ? inStages(query, { first, all }, MAX_BRIEF_ROWS) : all();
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
