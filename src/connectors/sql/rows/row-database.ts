import type { Deadline } from '../../../store/index.js';
import type { SourceRow, SourceValue } from '../../../store/view/index.js';
import type { Bind, Sql } from '../database.js';
import type { ColumnType } from '../views/index.js';

/** One open transaction. It throws CONSTRAINT_VIOLATED for a row that the database turns down. */
export interface RowSession {
  rows(sql: Sql): Promise<SourceRow[]>;
  /** Returns how many rows changed. */
  run(sql: Sql): Promise<number>;
  /** For an exclusive database: has the next write of managed atoms join this transaction. */
  admitAtoms?(): void;
  commit(): Promise<void>;
  /** Rolls back what is not committed. Never rejects. */
  close(): Promise<void>;
}

export interface RowColumn {
  /** As `ViewDialect.fold` gives it. */
  readonly id: string;
  readonly written: string;
  readonly type: ColumnType;
}

export interface RowTable {
  /** `Table.id`. */
  readonly id: string;
  readonly written: string;
  /** Its name in folded parts. */
  readonly parts: readonly string[];
  readonly keys: readonly (readonly string[])[];
  /** How many columns it has. */
  readonly width: number;
}

/** By `RowColumn.id`. */
export type Assignments = ReadonlyMap<string, readonly [RowColumn, SourceValue | null]>;

/** What a statement on a table may do beside changing its rows. */
export interface TableTraits {
  readonly hasTriggers: boolean;
  /** Whether a foreign key passes on a deletion, or a change of a key. */
  readonly passesDeletes: boolean;
  readonly passesUpdates: boolean;
  /** Why a change of it could not be rolled back, if that is so. */
  readonly notTransactional?: string | undefined;
}

/** How one database spells the statements on the user's rows. */
export interface RowDialect {
  /** Ends a SELECT whose rows nobody else may change until the transaction ends. */
  readonly locking: string;
  /** Stands for a value in a statement that is only planned. */
  readonly anyValue: string;
  /** A value to store. */
  value(value: SourceValue | null, column: RowColumn, bind: Bind): string;
  /** Inserts one row. Gives its values in the `key` columns, or nothing if the database passed it over. */
  insert(
    session: RowSession,
    table: RowTable,
    values: Assignments,
    key: readonly RowColumn[],
  ): Promise<SourceRow | undefined>;
  traitsOf(session: RowSession, table: RowTable): Promise<TableTraits>;
  /** A query that gives a row if the table exists. */
  findTable(name: string): string;
  /** Ends a CREATE TABLE whose rows must roll back. */
  readonly tableOptions?: string;
}

/** All that writing rows needs of a database. */
export interface RowDatabase {
  readonly dialect: RowDialect;
  /** True if it has one write transaction at a time. */
  readonly isExclusive: boolean;
  begin(deadline: Deadline): Promise<RowSession>;
  /** Frees the connections that are idle. */
  close(): void;
}
