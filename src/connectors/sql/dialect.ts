import type { Bind } from './database.js';

/** Values sent as one parameter and read as a table. */
export interface ValueTable {
  /** For a FROM clause. */
  readonly from: string;
  /** The number of a row, from 0. */
  readonly row: string;
  readonly columns: readonly string[];
  /** The clause, if one is needed, that keeps the result of `lookUp` in the order of these rows. */
  readonly inOrder: string;
}

export interface TableShape {
  readonly name: string;
  readonly columns: Readonly<Record<string, 'integer' | 'text'>>;
  readonly key: readonly string[];
  readonly indexes: readonly (readonly string[])[];
}

/** How one database spells the statements on our own tables. No name in them comes from a user. */
export interface Dialect {
  /** A query that gives a row if the table exists. */
  findTable(name: string): string;
  /** Statements that make the table unless it is there. */
  createTable(shape: TableShape): string[];
  /** For a database that cannot roll back a CREATE TABLE: a statement that needs the same rights, and does nothing. */
  rehearse?(statement: string): string;
  /** Each column holds only integers or only text. */
  valueTable(columns: readonly (readonly (number | string)[])[], bind: Bind): ValueTable;
  /** A join that searches `table`, as `alias` or else `t`, once for each row on its left. */
  lookUp(table: string, condition: string, alias?: string): string;
  /** Conditions that always hold, and let `Session.briefly` watch the reading of this column's table. */
  watch?(column: string): string[];
  /** A condition that an index on the columns can seek to: the row sorts after these values. */
  after(columns: readonly string[], values: readonly number[], bind: Bind): string;
  /** Inserts the rows of a query, passing over those whose key is taken. */
  insertNew(target: string, query: string): string;
  /** Deletes the rows whose columns equal the expressions for some row of `from`. */
  deleteMatching(table: string, columns: readonly string[], expressions: readonly string[], from: string): string;
}

/** `after`, for databases whose indexes understand row values. */
export function afterRow(columns: readonly string[], values: readonly number[], bind: Bind): string {
  return `(${columns.join(', ')}) > (${values.map((value) => bind(value)).join(', ')})`;
}

/** `deleteMatching`, for databases that search an index for it. */
export function deleteIn(
  table: string,
  columns: readonly string[],
  expressions: readonly string[],
  from: string,
): string {
  return `DELETE FROM ${table} WHERE (${columns.join(', ')}) IN (SELECT ${expressions.join(', ')} FROM ${from})`;
}

/** The columns and the primary key, as they stand in CREATE TABLE. */
export function tableElements({ columns, key }: TableShape, types: Record<'integer' | 'text', string>): string {
  const definitions = Object.entries(columns).map(([name, type]) => `${name} ${types[type]} NOT NULL`);
  return `${definitions.join(', ')}, PRIMARY KEY (${key.join(', ')})`;
}

export function createIndexes({ name, indexes }: TableShape): string[] {
  return indexes.map((columns, i) => `CREATE INDEX IF NOT EXISTS ${name}_by${i} ON ${name} (${columns.join(', ')})`);
}

/** A WHERE clause, or nothing for no conditions. */
export function where(conditions: readonly string[]): string {
  return conditions.length ? ` WHERE ${conditions.join(' AND ')}` : '';
}
