import type { TableIntrospection } from '../../store/introspection/index.js';
import {
  databaseAt,
  selectWith,
  serverConnector,
  serverSession,
  type Driver,
  type ServerConnector,
  type ServerKind,
} from '../sql/index.js';
import { readAddress, type Address } from './address.js';
import { MysqlConnection } from './connection.js';
import { dialect, literal, viewDialect } from './dialect.js';
import { Dialler } from './dialler.js';
import { catalog } from './introspection.js';
import { rowDialect } from './row-dialect.js';
import { writeFault } from './write-faults.js';

/** Errors of the server that no query is to blame for: lack of room, shutdown, locks, and being stopped. */
const TROUBLES: ReadonlySet<number> = new Set([
  1021, 1030, 1037, 1038, 1041, 1053, 1114, 1205, 1213, 1317, 1927, 1969, 3024, 4031,
]);

const SERVER: ServerKind<Address> = {
  kind: 'mysql',
  dialect,
  rowDialect,
  readAddress,
  driver(address, { timeoutMs }): Driver {
    const dialler = new Dialler(address);
    return {
      viewDialect,
      literal,
      writeFault,
      connect: (role) => MysqlConnection.open(dialler, role, timeoutMs),
      isMistake(error): boolean {
        const { sqlState, errno = 0, fatal } = error as { sqlState?: string; errno?: number; fatal?: boolean };
        return !!sqlState && !fatal && !sqlState.startsWith('08') && !TROUBLES.has(errno);
      },
    };
  },
};

export const connector: ServerConnector = serverConnector(SERVER);

export const introspection: TableIntrospection = {
  ...catalog,
  model: 'tables',
  locate: (url) => (/^(?:mysql|mariadb):$/.test(url.protocol) ? databaseAt(url) : undefined),
  session: serverSession(SERVER),
  select: selectWith(catalog.quote),
};
