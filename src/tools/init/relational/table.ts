import type { ValueKind } from '../mapping.js';
import type { Source } from '../source.js';

export interface TableColumn {
  readonly name: string;
  readonly kind: ValueKind;
  readonly required: boolean;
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
  /** Whether the database has checked it for all rows. */
  readonly enforced: boolean;
}

/** A table or a SQL view. */
export interface Table {
  readonly name: string;
  /** Absent for the schema that queries use by default. */
  readonly schema?: string | undefined;
  /** How a query names it. */
  readonly sql: string;
  readonly isView: boolean;
  readonly columns: readonly TableColumn[];
  readonly keys: readonly Key[];
  readonly foreignKeys: readonly ForeignKey[];
  /** A hidden column that numbers the rows. */
  readonly rowNumber?: string | undefined;
}

/** What init needs to know of one kind of SQL database. */
export interface Catalog {
  quote(name: string): string;
  /** SQL for a value as text that compares byte by byte, and is equal wherever a template spells two values alike. */
  spelling(column: string): string;
  /** SQL for text that only rows with the same values in these columns share. */
  fingerprint(columns: readonly string[]): string;
  concat(parts: readonly string[]): string;
  read(source: Source, note: (message: string) => void): Promise<Table[]>;
}

export function doubleQuoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The tables in which a Bering store keeps its own atoms. They need no views. */
export function isBeringTable(name: string, all: readonly string[]): boolean {
  return name.startsWith('bering_') && all.includes('bering_format');
}

export function sameColumns(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((column) => b.includes(column));
}
