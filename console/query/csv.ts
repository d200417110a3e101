import type { Row } from '../api/types.js';
import { parseTerm } from '../terms.js';

/** Text is always quoted, and gets a leading apostrophe if a spreadsheet would run it as a formula. */
function textCell(text: string): string {
  const runs = /^[\t\r\n]|^\s*[-+=@－＋＝＠]/.test(text);
  return `"${runs ? "'" : ''}${text.replaceAll('"', '""')}"`;
}

function termCell(term: string | null): string {
  if (term === null) return '';
  const { kind, value } = parseTerm(term);
  return kind === 'number' ? value : textCell(value);
}

/** Starts with a byte order mark, without which Excel does not read the file as UTF-8. */
export function csvOf(columns: readonly string[], rows: readonly Row[]): string {
  const lines = [columns.map(textCell), ...rows.map((row) => row.map(termCell))];
  return `\uFEFF${lines.map((cells) => `${cells.join(',')}\r\n`).join('')}`;
}
