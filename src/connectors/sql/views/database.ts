import type { Deadline } from '../../../store/index.js';
import type { ColumnFilter, NativeType, SourceRow, SourceValue } from '../../../store/view/index.js';
import type { Bind, Sql } from '../database.js';
import type { TypedReading } from './readings.js';
import type { Lexicon } from './tokens.js';

export interface ColumnType extends NativeType {
  /** For `{column} as NAME`; undefined if the type has no such reading. */
  readAs?(name: string): TypedReading | undefined;
  /** A condition that keeps at least the rows that pass the filter, if there is one. */
  filter?(column: string, filter: ColumnFilter, bind: Bind): string | undefined;
}

export interface ResultColumn {
  readonly name: string;
  readonly type: ColumnType;
}

/** A column as it stands in a statement. */
export interface Operand {
  readonly sql: string;
  readonly type: ColumnType;
}

/** What the catalog says of a stored table. Names of columns are as `ViewDialect.fold` gives them. */
export interface Table {
  /** The same however a query spells the table's name. */
  readonly id: string;
  readonly columns: readonly string[];
  /** The sets of columns in which no two rows agree. */
  readonly keys: readonly (readonly string[])[];
  /** The columns of each index, in order; an expression is the empty name. */
  readonly indexes: readonly (readonly string[])[];
  /** The columns that never hold NULL. */
  readonly required: readonly string[];
  /** How many different values the database's statistics give a column. */
  readonly distinct: ReadonlyMap<string, number>;
  /** A condition that picks about so many rows from all over a large table, at little cost. */
  spread?(count: number): string | undefined;
  /** An estimate; 0 if there is none. */
  readonly rows: number;
  /** A condition that is always true, and lets the database's driver watch a read of the table. */
  readonly watch?: string;
}

/** How one database spells the statements around a user's query. */
export interface ViewDialect {
  readonly lexicon: Lexicon;
  /** True if a parameter that is selected without a cast would be taken for text, whatever its value. */
  readonly castsParameters?: boolean;
  quote(name: string): string;
  /** The one form of all the spellings of a column's name. */
  fold(name: string, quoted: boolean): string;
  /** A condition that holds at least where the columns equal one of the rows, and that an index can serve. */
  among(columns: readonly Operand[], rows: readonly (readonly SourceValue[])[], bind: Bind): string;
  /** False where `among` may also hold of rows that are not equal. By default it never does. */
  isAmongExact?(columns: readonly Operand[], rows: readonly (readonly SourceValue[])[]): boolean;
  /** For a database with LATERAL: the rows as a table `k`, with columns `k0`, `k1`, …. */
  keyTable?(columns: readonly Operand[], rows: readonly (readonly SourceValue[])[], bind: Bind): string;
  readonly countType: NativeType;
  /** Absent if the database cannot sort sums as terms are. */
  sumType?(of: NativeType): NativeType | undefined;
  /** True if ORDER BY must be told that NULL is least. */
  readonly sortsNullsLast?: boolean;
  readonly putsOffsetFirst?: boolean;
  /** True if a column may be selected where only an expression of it is grouped by. */
  readonly selectsUngrouped?: boolean;
}

export interface RowQuery {
  /** A SELECT without LIMIT. Its `bind` is given a SourceValue or null, or what the dialect passes. */
  sql(bind: Bind, isWatched?: boolean): string;
  /** Whether it reads only stored tables, and so can put each under its `watch`. */
  readonly watched: boolean;
  readonly expectedRows: number;
  /** A hint that the first batch need be no larger. */
  readonly wanted: number | undefined;
  /** True if its first rows cost as much as all, so that it should not be run twice. */
  readonly isBlocking?: boolean;
}

/** All that views need of a database. It throws QueryRefused for a mistake in a query, and else a BeringError. */
export interface ViewDatabase {
  readonly dialect: ViewDialect;
  /** Microseconds that the shortest statement takes. */
  readonly callCost: number;
  /** The same for a query that is not `watched`, if that differs. */
  readonly queryCost?: number;
  /** The columns that a query returns, found without running it. */
  describe(query: Sql): Promise<ResultColumn[]>;
  /** The stored table with this name, given in folded parts and as written. Undefined for anything else. */
  table(parts: readonly string[], written: string): Promise<Table | undefined>;
  /** Batches of at most MAX_BATCH rows, unless it is blocking. Must not write, and must stop the query at the deadline or when the reader leaves. */
  rows(query: RowQuery, deadline: Deadline): AsyncIterable<readonly SourceRow[]>;
}

/** The database is well, but the query is wrong. */
export class QueryRefused extends Error {}

/** `among`, in standard SQL. */
export function amongList(columns: readonly string[], rows: readonly (readonly string[])[]): string {
  const tuple = (items: readonly string[]): string => (items.length > 1 ? `(${items.join(', ')})` : items[0]!);
  return `${tuple(columns)} IN (${rows.map(tuple).join(', ')})`;
}

/** A name in double quotes, as in standard SQL. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
