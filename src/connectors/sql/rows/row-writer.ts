import { BeringError, hasCode, type Predicate } from '../../../logic/index.js';
import {
  Deadline,
  MAX_BATCH,
  type CommitMarker,
  type RowTransaction,
  type RowWriter,
  type StoreOptions,
} from '../../../store/index.js';
import type { SourceRow } from '../../../store/view/index.js';
import type { RowQuery, ViewDatabase } from '../views/index.js';
import { CommitMarkers } from './commit-markers.js';
import type { RowDatabase, RowSession, RowTable, TableTraits } from './row-database.js';
import { SqlRowTransaction } from './row-transaction.js';
import { TableViews } from './table-views.js';

/** How long what the catalog said of a table's triggers and cascades is trusted. */
const TRAITS_MS = 2000;
const MAX_ROWS_WITHIN = 500_000;

/** Changes the rows behind the views of one SQL database. */
export class SqlRowWriter implements RowWriter {
  private readonly views: TableViews;
  private readonly markers: CommitMarkers;
  private readonly traits: Map<string, { traits: TableTraits; until: number }> = new Map();
  private readonly sessions: Map<Deadline, RowSession> = new Map();

  /** `predicates` gives the store's views. */
  constructor(
    private readonly database: RowDatabase,
    private readonly reader: ViewDatabase,
    private readonly options: StoreOptions,
    private readonly predicates: () => readonly Predicate[],
  ) {
    this.views = new TableViews(reader, options);
    this.markers = new CommitMarkers(database);
  }

  /** The database for the views to read from: under the deadline of an open transaction, that transaction. */
  get viewDatabase(): ViewDatabase {
    const rows = (query: RowQuery, deadline: Deadline): AsyncIterable<readonly SourceRow[]> => {
      const session = this.sessions.get(deadline);
      return session ? rowsWithin(session, query) : this.reader.rows(query, deadline);
    };
    return Object.assign(Object.create(this.reader) as ViewDatabase, { rows });
  }

  async begin(deadline: Deadline): Promise<RowTransaction> {
    const { database, reader, views, markers, predicates } = this;
    const session = await database.begin(deadline);
    this.sessions.set(deadline, session);
    return new SqlRowTransaction(session, {
      ...{ store: this.options.name, database, viewDialect: reader.dialect, views, markers, predicates },
      traitsOf: (table) => this.traitsOf(session, table),
      onClose: () => this.sessions.delete(deadline),
    });
  }

  hasCommitted(marker: CommitMarker): Promise<boolean> {
    return this.markers.hasCommitted(marker);
  }

  /** Asks for the plan of each kind of statement, which takes its rights and runs nothing. */
  async missingRights(): Promise<string[]> {
    const missing: string[] = [];
    for await (const views of this.views.all()) {
      for (const { table, positions } of new Map(views.map((view) => [view.table.id, view])).values()) {
        const column = positions.flatMap(({ columns }) => columns).at(-1)?.written;
        if (column === undefined) continue;
        for (const [what, statement] of [
          ['insert into', `INSERT INTO ${table.written} (${column}) VALUES (${this.database.dialect.anyValue})`],
          ['update', `UPDATE ${table.written} SET ${column} = ${this.database.dialect.anyValue} WHERE 1 = 0`],
          ['delete from', `DELETE FROM ${table.written} WHERE 1 = 0`],
        ] as const) {
          const reason = await this.refusalOf(table, statement);
          if (reason) missing.push(`Bering cannot ${what} ${table.written}. ${reason}`);
        }
      }
    }
    return missing;
  }

  private async refusalOf(table: RowTable, statement: string): Promise<string | undefined> {
    const session = await this.database.begin(new Deadline());
    try {
      await session.rows(() => `EXPLAIN ${statement}`);
      return (await this.traitsOf(session, table)).notTransactional;
    } catch (error) {
      if (hasCode(error, 'STORE_UNAVAILABLE')) throw error;
      // That the trial's value does not suit the column says nothing of rights.
      return hasCode(error, 'BAD_INPUT') && /denied|read.?only/i.test(error.message) ? error.message : undefined;
    } finally {
      await session.close();
    }
  }

  private async traitsOf(session: RowSession, table: RowTable): Promise<TableTraits> {
    const known = this.traits.get(table.id);
    if (known && known.until > performance.now()) return known.traits;
    const traits = await this.database.dialect.traitsOf(session, table);
    this.traits.set(table.id, { traits, until: performance.now() + TRAITS_MS });
    return traits;
  }
}

/** One statement at a time runs in a transaction, so a result is read whole. */
async function* rowsWithin(session: RowSession, query: RowQuery): AsyncIterable<SourceRow[]> {
  const rows = await session.rows((bind) => `${query.sql(bind)} LIMIT ${MAX_ROWS_WITHIN + 1}`);
  if (rows.length > MAX_ROWS_WITHIN)
    throw new BeringError(
      'LIMIT_EXCEEDED',
      `Nothing was changed: to test a condition or a constraint, the change would read more than ${MAX_ROWS_WITHIN} rows at once`,
    );
  for (let start = 0; start < rows.length; start += MAX_BATCH) yield rows.slice(start, start + MAX_BATCH);
}
