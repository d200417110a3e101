import type { CatalogEntry, StoreOptions } from '../../../store/index.js';
import { SqlStore, type SqlParts } from '../sql-store.js';
import type { RowDatabase } from './row-database.js';
import { SqlRowWriter } from './row-writer.js';

/** The store for these parts: with `rows` if the config lets typed mutations change the rows behind its views. */
export function sqlStore(kind: string, options: StoreOptions, parts: SqlParts, rows: RowDatabase): SqlStore {
  return options.writesRows ? new WritableSqlStore(kind, options, parts, rows) : new SqlStore(kind, options, parts);
}

class WritableSqlStore extends SqlStore {
  readonly rows: SqlRowWriter;

  constructor(kind: string, options: StoreOptions, parts: SqlParts, database: RowDatabase) {
    const views = (): CatalogEntry[] => this.holdings().filter(({ source }) => source === 'view');
    const rows = new SqlRowWriter(database, parts.views, options, views);
    const close = (): Promise<void> => (database.close(), parts.close());
    super(kind, options, { ...parts, views: rows.viewDatabase, close });
    this.rows = rows;
  }
}
