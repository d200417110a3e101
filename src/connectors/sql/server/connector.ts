import { z } from 'zod';
import { messageOf } from '../../../logic/index.js';
import type { Connector, StoreOptions } from '../../../store/index.js';
import type { QuerySession } from '../../../store/introspection/index.js';
import { tlsKeys } from '../../tls/index.js';
import type { Dialect } from '../dialect.js';
import { sqlSession } from '../introspection/index.js';
import { ManagedTables } from '../managed/index.js';
import { sqlStore } from '../rows/index.js';
import type { SqlParts, SqlStore } from '../sql-store.js';
import type { Driver } from './driver.js';
import { ServerDatabase } from './server-database.js';
import { ServerRows, type ServerRowDialect } from './server-rows.js';

const DEFAULT_CONNECTIONS = 10;

const settings = z.object({
  url: z.string(),
  user: z.string().optional(),
  password: z.string().optional(),
  ...tlsKeys,
  connections: z.number().int().positive().optional(),
});

export type ServerSettings = Omit<z.output<typeof settings>, 'connections'>;
export type ServerConnector = Connector<typeof settings.shape>;

export interface ServerKind<Address> {
  readonly kind: string;
  readonly dialect: Dialect;
  readonly rowDialect: ServerRowDialect;
  /** Selects a value that every commit changes. */
  readonly markQuery?: string;
  /** Throws BAD_INPUT for settings that cannot be honoured. The message holds no secret. */
  readAddress(settings: ServerSettings, baseDir: string): Address;
  driver(address: Address, options: StoreOptions): Driver;
}

export function serverConnector<Address>(server: ServerKind<Address>): ServerConnector {
  const { kind, dialect, markQuery, readAddress, driver } = server;
  return {
    settings: settings.superRefine((given, context) => {
      try {
        readAddress(given, '.');
      } catch (error) {
        context.addIssue({ code: 'custom', path: ['url'], message: messageOf(error) });
      }
    }),
    viewLanguage: 'sql',
    writesRows: true,
    create({ connections = DEFAULT_CONNECTIONS, ...given }, options): SqlStore {
      const own = driver(readAddress(given, options.baseDir), options);
      const database = new ServerDatabase(own, options, connections);
      const parts: SqlParts = {
        views: database,
        managed: new ManagedTables(options.name, database, dialect, 'tables'),
        readMark: markQuery
          ? (deadline): Promise<unknown> => database.session(deadline).columns(1, () => markQuery)
          : undefined,
        open: () => database.open(),
        close: () => database.close(),
      };
      return sqlStore(kind, options, parts, new ServerRows(server.rowDialect, own, options));
    },
  };
}

/** `Queryable.session` for a kind of server. */
export function serverSession<Address>({
  readAddress,
  driver,
}: ServerKind<Address>): (given: ServerSettings, options: StoreOptions) => QuerySession {
  return (given, options) => {
    const database = new ServerDatabase(
      driver(readAddress(given, options.baseDir), options),
      options,
      DEFAULT_CONNECTIONS,
    );
    return sqlSession(database, database);
  };
}
