import type { Options } from 'csv-parse';
import type { Term } from '../../logic/index.js';

export interface Row {
  readonly cells: readonly string[];
  /** In a workbook, the number, date or truth value of each cell that holds one. */
  readonly terms?: readonly (Term | undefined)[];
  /** The line that it starts on. */
  readonly line: number;
}

/** Some rows, none of them empty, and what has been found out about their file. */
export interface RowBatch {
  readonly rows: readonly Row[];
  readonly delimiter?: string;
  readonly sheet?: string;
  readonly sheets?: readonly string[];
}

/** How csv-parse reads what spreadsheets save: any line ending, rows of any length, and quotes inside a bare cell. */
export function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
  };
}

/** The number of cells up to the last one that is not empty. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}
