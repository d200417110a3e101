import type { PlainValue } from '../../logic/index.js';

/** What makes a spreadsheet take a cell for a formula, full-width forms included. */
const FORMULA = /^(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?(?:e[+-]?\d+)?$/;
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^$/;

/** RFC 4180 text with a header. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function writeCsv(columns: readonly string[], rows: Iterable<readonly (PlainValue | null)[]>): string {
  let text = writeRow(columns);
  for (const row of rows) text += writeRow(row);
  return text;
}

function writeRow(row: readonly (PlainValue | null)[]): string {
  return `${row.map(writeCell).join(',')}\r\n`;
}

function writeCell(value: PlainValue | null): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = FORMULA.test(value) && !NEGATIVE_NUMBER.test(value) ? `'${value}` : value;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
