import { stat } from 'node:fs/promises';
import { badInput } from '../../../logic/index.js';
import type { ReadOptions } from '../../options.js';
import { asIn, quoted } from '../advice.js';
import type { RowBatch } from '../rows.js';
import { Archive } from './archive.js';
import { SheetRows } from './sheet.js';
import { readWorkbook, type Sheet } from './workbook.js';

/** Streams the rows of one sheet of an .xlsx workbook. */
export async function* workbookRows(path: string, options: ReadOptions): AsyncIterable<RowBatch> {
  const archive = await Archive.open(path, options);
  try {
    const workbook = await readWorkbook(archive, options);
    const { name: sheet, part } = chosenSheet(workbook.sheets, options);
    const sheets = workbook.sheets.map(({ name }) => name);
    const rows = new SheetRows(workbook, options);
    const { size } = await stat(path);
    for await (const share of archive.scan(part, rows)) {
      options.onProgress?.(Math.round(share * size), size);
      yield { rows: rows.take(), sheet, sheets };
    }
  } finally {
    archive.close();
  }
}

function chosenSheet(sheets: readonly Sheet[], options: ReadOptions): Sheet {
  const { file, sheet: wanted } = options;
  const list = (some: readonly Sheet[]): string => some.map(({ name }) => quoted(name)).join(', ');
  if (wanted !== undefined) {
    const named = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
    if (named) return named;
    throw badInput(`${file} has no sheet ${quoted(wanted)}. It has ${list(sheets)}.`);
  }
  const first = sheets.find(({ isHidden }) => !isHidden) ?? sheets[0]!;
  const others = sheets.filter((sheet) => sheet !== first);
  if (others.length)
    options.onWarning?.(
      `${file}: Only the sheet ${quoted(first.name)} is read, not ${list(others)}. To read another, name the sheet${asIn('--sheet NAME', options)}.`,
    );
  return first;
}
