import { serverConnector, type Driver, type ServerConnector } from '../sql/index.js';
import { readAddress } from './address.js';
import { PostgresConnection } from './connection.js';
import { dialect, literal, viewDialect } from './dialect.js';
import { Dialler } from './dialler.js';
import { writeFault } from './write-faults.js';

/** The classes of SQLSTATE for wrong syntax, names, types and data, for writing, and for errors raised in functions. */
const MISTAKES = /^(?:0A|2[12F]|25006|3[89F]|42|54|P0)/;

export const connector: ServerConnector = serverConnector({
  kind: 'postgres',
  dialect,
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
});
