import type { SourceRow } from '../../../store/view/index.js';
import type { Bind } from '../database.js';
import type { ResultColumn, Table, ViewDialect } from '../views/index.js';
import type { WriteFault } from '../write-fault.js';

/** Reading connections refuse to write. */
export type Role = 'read' | 'write';

export interface Connection {
  /** False once it has failed or been destroyed. */
  readonly alive: boolean;
  /** As `Session.columns`. */
  columns(width: number, sql: string): Promise<unknown[][]>;
  /** As `Session.run`. */
  run(sql: string): Promise<number>;
  /** Runs a query on the user's data. */
  rows(sql: string): Promise<SourceRow[]>;
  /** The same in batches of at most MAX_BATCH rows. The connection is good for nothing else afterwards. */
  stream(sql: string): AsyncIterable<SourceRow[]>;
  describe(sql: string): Promise<ResultColumn[]>;
  table(parts: readonly string[], written: string): Promise<Table | undefined>;
  /** Starts a transaction, once no other gateway is writing. */
  begin(): Promise<void>;
  commit(): Promise<void>;
  /** Asks the server to stop the running statement. Never rejects. */
  cancel(): Promise<void>;
  /** Closes it at once, which rolls back what is not committed. */
  destroy(): void;
}

/** What tells one database server from another, beside its dialects. */
export interface Driver {
  readonly viewDialect: ViewDialect;
  /** Writes a value into a statement. */
  readonly literal: Bind;
  connect(role: Role): Promise<Connection>;
  /** Whether the error is the fault of the query, not of the server. */
  isMistake(error: unknown): boolean;
  writeFault(error: unknown): WriteFault;
}
