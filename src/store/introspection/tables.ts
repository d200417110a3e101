import type { Inquiry } from './inquiry.js';
import type { ValueType } from './values.js';

export interface ColumnSchema extends ValueType {
  readonly name: string;
  readonly required: boolean;
  readonly comment?: string | undefined;
  /** Between columns that agree in this, values that the database takes as equal are spelled alike. */
  readonly spelling?: string | undefined;
}

/** Columns in which no two rows agree. */
export interface Key {
  readonly columns: readonly string[];
  readonly primary: boolean;
  /** Whether the database sees to it that no row has a NULL there and that different values are spelled differently. */
  readonly certain: boolean;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  /** The `sql` of the table that it refers to. */
  readonly target: string;
  readonly targetColumns: readonly string[];
  /** False if the user has left that table out. */
  readonly isWanted: boolean;
  /** Whether the database has checked it for all rows. */
  readonly enforced: boolean;
}

/** A table or a SQL view. */
export interface TableSchema {
  readonly name: string;
  readonly comment?: string | undefined;
  /** Absent for the schema that queries use by default. */
  readonly schema?: string | undefined;
  /** What stands for it in a FROM clause, before an alias. */
  readonly sql: string;
  readonly isView: boolean;
  readonly columns: readonly ColumnSchema[];
  readonly keys: readonly Key[];
  readonly foreignKeys: readonly ForeignKey[];
  /** A hidden column that numbers the rows. */
  readonly rowNumber?: string | undefined;
}

/** What init needs to know of one kind of SQL database. */
export interface TableCatalog {
  quote(name: string): string;
  /** SQL for a value as text that compares byte by byte, and is equal wherever a template spells two values alike. */
  spelling(column: string): string;
  /** SQL for text that only rows with the same values in these columns share. */
  fingerprint(columns: readonly string[]): string;
  concat(parts: readonly string[]): string;
  read(inquiry: Inquiry): Promise<TableSchema[]>;
}

/** The tables in which a Bering store keeps its own atoms. They need no views. */
export function isBeringTable(name: string, all: readonly string[]): boolean {
  return name === 'bering_commits' || (name.startsWith('bering_') && all.includes('bering_format'));
}

export function sameColumns(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((column) => b.includes(column));
}
