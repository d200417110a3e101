import type { Deadline } from '../deadline.js';
import type { PositionFilter, StatementListener } from '../store.js';
import type { SourceRow, SourceValue } from './source-value.js';

/** A hint: only rows whose column holds a number (or text, if `value` is text) that passes the test are needed. */
export interface ColumnFilter {
  readonly column: string;
  readonly operator: PositionFilter['operator'];
  /** Text compares by code point. A number has been rounded, and its operator is then never strict. */
  readonly value: string | number;
}

export interface Fetch {
  /** A value for each column that the view requires. */
  readonly parameters: ReadonlyMap<string, SourceValue>;
  /** The columns to look up by. With none, every row is asked for. */
  readonly columns: readonly string[];
  /** The rows of values to look for in those columns; at least one. Some may repeat. */
  readonly values: readonly (readonly SourceValue[])[];
  readonly filters: readonly ColumnFilter[];
  /** A hint that the first batch need be no larger. */
  readonly wanted: number | undefined;
  readonly onStatement?: StatementListener | undefined;
}

/** How a source serves a call in which some columns are known. */
export interface Lookup {
  /** Those of the known columns that it wants to be given. */
  readonly columns: readonly string[];
  readonly keysPerFetch: number;
}

/** All that a connector supplies for a view. */
export interface ViewSource {
  /**
   * Batches of at most MAX_BATCH rows, with at least those that are asked for. Any other rows are dropped afterwards,
   * so the database may compare loosely, by its own collations and conversions.
   */
  fetch(request: Fetch, deadline: Deadline): AsyncIterable<readonly SourceRow[]>;
  /** By default: all the known columns, MAX_BATCH keys at a time. */
  lookup?(known: readonly string[]): Lookup;
  /** Whether the column can hold the value. Values that it cannot are never looked up. */
  accepts?(column: string, value: SourceValue): boolean;
  /** Columns in which no two rows agree, if a fetch also never repeats a row. Spares remembering the rows of a scan. */
  readonly uniqueColumns?: readonly string[] | undefined;
}
