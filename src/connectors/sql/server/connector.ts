import { z } from 'zod';
import type { Connector, StoreOptions } from '../../../store/index.js';
import type { Dialect } from '../dialect.js';
import { ManagedTables } from '../managed/index.js';
import { SqlStore } from '../sql-store.js';
import type { Driver } from './driver.js';
import { ServerDatabase } from './server-database.js';

const DEFAULT_CONNECTIONS = 10;

const settings = z.object({
  url: z.string(),
  user: z.string().optional(),
  password: z.string().optional(),
  connections: z.number().int().positive().optional(),
});

export type ServerConnector = Connector<typeof settings.shape>;

export interface ServerKind {
  readonly kind: string;
  /** What its URLs may start with. */
  readonly schemes: readonly string[];
  readonly dialect: Dialect;
  /** Selects a value that every commit changes. */
  readonly markQuery?: string;
  /** The URL holds the credentials. */
  driver(url: string, options: StoreOptions): Driver;
}

export function serverConnector({ kind, schemes, dialect, markQuery, driver }: ServerKind): ServerConnector {
  const isUrl = (url: string): boolean => URL.canParse(url) && schemes.includes(new URL(url).protocol.slice(0, -1));
  // The message leaves the value out, as it may hold a password.
  const url = z.string().refine(isUrl, `expected a URL such as ${schemes[0]}://user@host/database`);
  return {
    settings: settings.extend({ url }),
    viewLanguage: 'sql',
    create({ url, user, password, connections = DEFAULT_CONNECTIONS }, options): SqlStore {
      const address = new URL(url);
      if (user !== undefined) address.username = encodeURIComponent(user);
      if (password !== undefined) address.password = encodeURIComponent(password);
      const database = new ServerDatabase(driver(address.href, options), options, connections);
      return new SqlStore(kind, options, {
        views: database,
        managed: new ManagedTables(options.name, database, dialect, 'tables'),
        readMark: markQuery
          ? (deadline): Promise<unknown> => database.session(deadline).columns(1, () => markQuery)
          : undefined,
        open: () => database.open(),
        close: () => database.close(),
      });
    },
  };
}
