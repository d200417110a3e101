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
import { PostgresConnection } from './connection.js';
import { dialect, literal, viewDialect } from './dialect.js';
import { Dialler } from './dialler.js';
import { catalog } from './introspection.js';
import { rowDialect } from './row-dialect.js';
import { writeFault } from './write-faults.js';

/** The classes of SQLSTATE for wrong syntax, names, types and data, for writing, and for errors raised in functions. */
const MISTAKES = /^(?:0A|2[12F]|25006|3[89F]|42|54|P0)/;

const SERVER: ServerKind<Address> = {
  kind: 'postgres',
  dialect,
  rowDialect,
  // A standby's snapshot does not list the transactions under way, so there the place in the log tells.
  markQuery: "SELECT concat(txid_current_snapshot(), ' ', pg_last_wal_replay_lsn())",
  readAddress,
  driver(address, { timeoutMs }): Driver {
    const dialler = new Dialler(address);
    return {
      viewDialect,
      literal,
      writeFault,
      connect: (role) => PostgresConnection.open(dialler, role, timeoutMs),
      isMistake: (error) => MISTAKES.test(String((error as { code?: unknown }).code)),
    };
  },
};

export const connector: ServerConnector = serverConnector(SERVER);

export const introspection: TableIntrospection = {
  ...catalog,
  model: 'tables',
  locate: (url) => (/^postgres(?:ql)?:$/.test(url.protocol) ? databaseAt(url) : undefined),
  session: serverSession(SERVER),
  select: selectWith(catalog.quote),
};
