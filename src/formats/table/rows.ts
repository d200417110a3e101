import type { Options } from 'csv-parse';

export interface Row {
  readonly cells: readonly string[];
  /** The line that it starts on. */
  readonly line: number;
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
