import { BeringError } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import { isTyped, spellingOfValue, type SourceRow } from '../../store/view/index.js';
import {
  insertReturning,
  insertStatement,
  type RowDatabase,
  type RowDialect,
  type RowSession,
  type Sql,
  type TableTraits,
} from '../sql/index.js';
import { dialect } from './dialect.js';
import type { SqliteFile } from './file.js';
import { Handle, compile } from './handle.js';

const rowDialect: RowDialect = {
  // The transaction has the whole file to itself.
  locking: '',
  anyValue: 'NULL',
  findTable: dialect.findTable,

  value(value, _, bind) {
    if (typeof value === 'boolean') return bind(BigInt(value));
    return bind(value !== null && isTyped(value) ? spellingOfValue(value) : value);
  },

  insert: (session, table, values, key) => insertReturning(session, insertStatement(rowDialect, table, values), key),

  async traitsOf(session, { parts }): Promise<TableTraits> {
    const [[triggers, deletes, updates] = []] = await session.rows((bind) => {
      const name = (): string => `${bind(parts.at(-1))} COLLATE NOCASE`;
      const passes = (
        action: string,
      ): string => `EXISTS (SELECT 1 FROM sqlite_schema s, pragma_foreign_key_list(s.name) k
        WHERE s.type = 'table' AND k."table" = ${name()} AND k.${action} NOT IN ('NO ACTION', 'RESTRICT'))`;
      return `SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ${name()}),
        ${passes('on_delete')}, ${passes('on_update')}`;
    });
    return { hasTriggers: triggers === 1n, passesDeletes: deletes === 1n, passesUpdates: updates === 1n };
  },
};

/** Transactions on the user's rows in a SQLite file, which stays in the journal mode that it has. */
export class SqliteRows implements RowDatabase {
  readonly dialect: RowDialect = rowDialect;
  readonly isExclusive: boolean = true;
  private idle: { handle: Handle; reader: Handle } | undefined;

  constructor(private readonly file: SqliteFile) {}

  async begin(deadline: Deadline): Promise<RowSession> {
    const { file } = this;
    const { reader } = file;
    const handle = await file.attempt(deadline, () => this.take(reader), 'rows');
    let isClosed = false;
    const attempt = <T>(work: () => T, within: Deadline = deadline): Promise<T> =>
      file.attempt(
        within,
        () => {
          if (isClosed) throw new BeringError('CANCELLED', 'The transaction has ended');
          return work();
        },
        'rows',
      );
    const close = async (): Promise<void> => {
      if (isClosed) return;
      isClosed = true;
      if (file.joined === handle) file.joined = undefined;
      try {
        if (handle.database.inTransaction) handle.database.exec('ROLLBACK');
        this.close();
        this.idle = { handle, reader };
      } catch {
        handle.database.close();
      }
    };
    await attempt(() => handle.database.exec('BEGIN IMMEDIATE')).catch(async (error: unknown) => {
      await close();
      throw error;
    });
    return {
      admitAtoms: () => void (file.joined = handle),
      rows: (sql) => attempt(() => rowsOf(handle, sql)),
      run: (sql) => attempt(() => handle.run(compile(sql))),
      commit: () => attempt(() => void handle.database.exec('COMMIT'), new Deadline()),
      close,
    };
  }

  close(): void {
    this.idle?.handle.database.close();
    this.idle = undefined;
  }

  /** A new reading connection means that another file may have taken the path. */
  private take(reader: Handle): Handle {
    if (this.idle?.reader !== reader) this.close();
    const handle = this.idle?.handle ?? new Handle(this.file.path, { fileMustExist: true, timeout: 0 });
    // Spilling would lock out the readers that check the change against the state before it.
    if (!this.idle)
      handle.database.exec('PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA cache_spill = OFF');
    this.idle = undefined;
    return handle;
  }
}

function rowsOf(handle: Handle, sql: Sql): SourceRow[] {
  const { text, values } = compile(sql);
  return handle.prepared(text).safeIntegers().all(values) as SourceRow[];
}
