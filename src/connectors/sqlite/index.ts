import { resolve } from 'node:path';
import { z } from 'zod';
import type { Connector } from '../../store/index.js';
import type { TableIntrospection } from '../../store/introspection/index.js';
import { ManagedTables, quoteName, selectWith, sqlSession, sqlStore, type SqlParts } from '../sql/index.js';
import { dialect } from './dialect.js';
import { SqliteFile } from './file.js';
import { catalog } from './introspection.js';
import { SqliteRows } from './rows.js';
import { SqliteViews } from './views/database.js';
import { missingFileRights } from './write-faults.js';

/** Each commit writes every index page that it touched, so on a large file few large commits write far less. */
const BULK_ATOMS = 400_000;

const settings = z.object({ path: z.string().min(1), encoding: z.enum(['tables', 'single']).optional() });

export const connector: Connector<typeof settings.shape> = {
  settings,
  viewLanguage: 'sql',
  writesRows: true,
  create({ path, encoding = 'tables' }, options) {
    const file = new SqliteFile(resolve(options.baseDir, path), options);
    const views = new SqliteViews(file, options);
    // The reader processes have the old file open too.
    file.onReplaced = (): void => void views.close();
    const parts: SqlParts = {
      views,
      managed: new ManagedTables(options.name, file, dialect, encoding),
      bulkAtoms: BULK_ATOMS,
      readMark: async (deadline) =>
        file
          .session(deadline)
          .columns(1, () => `SELECT '${file.generation} ' || data_version FROM pragma_data_version`),
      missingRights: () => missingFileRights(file.path),
      open: () => file.open(),
      close: () => views.close().finally(() => file.close()),
    };
    return sqlStore('sqlite', options, parts, new SqliteRows(file));
  },
};

export const introspection: TableIntrospection = {
  ...catalog,
  model: 'tables',
  session({ path }: z.output<typeof settings>, options) {
    const file = new SqliteFile(resolve(options.baseDir, path), options);
    const views = new SqliteViews(file, options);
    const close = (): Promise<void> => views.close().finally(() => file.close());
    // Each further query at once would start a process.
    return sqlSession(views, { open: () => file.open(), close }, 1);
  },
  // Without a name of its own, the rowid is called "rowid" however the query spells it.
  select: selectWith(quoteName, (name) =>
    /^(?:rowid|_rowid_|oid)$/.test(name) ? `${name} AS ${name}` : quoteName(name),
  ),
};
