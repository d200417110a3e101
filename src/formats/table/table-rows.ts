import type { TableFormat } from '../format.js';
import type { ReadOptions } from '../options.js';
import { csvRows } from './csv-rows.js';
import type { RowBatch } from './rows.js';

/** The layout is decided from this many rows, or from fewer once they hold this much text. */
export const SAMPLE_ROWS = 200;
const SAMPLE_LENGTH = 4 * 1024 * 1024;

/** The rows of a table that are not empty. The first batch has `least` of them, if the table has and they fit in memory. */
export async function* tableRows(
  path: string,
  format: TableFormat,
  options: ReadOptions,
  least: number = SAMPLE_ROWS,
): AsyncIterable<RowBatch> {
  if (format !== 'xlsx' && options.sheet !== undefined)
    options.onWarning?.(`${options.file} is not a workbook, so the sheet option does not apply to it.`);
  const batches =
    format === 'xlsx'
      ? (await import('./xlsx/index.js')).workbookRows(path, options)
      : csvRows(path, format === 'csv' ? ',' : '\t', options);
  let sample: RowBatch | undefined;
  let length = 0;
  let isSampled = false;
  for await (const batch of batches) {
    if (isSampled) {
      yield batch;
      continue;
    }
    sample = { ...batch, rows: sample ? sample.rows.concat(batch.rows) : batch.rows };
    for (const { cells } of batch.rows) for (const cell of cells) length += cell.length + 1;
    isSampled = sample.rows.length >= least || length >= SAMPLE_LENGTH;
    if (isSampled) yield sample;
  }
  if (sample && !isSampled) yield sample;
}
