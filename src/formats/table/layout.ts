import { looksLikeDate } from './dates.js';
import { filledWidth, type Row } from './rows.js';

export interface CsvColumn {
  /** Its position in a row. */
  readonly index: number;
  readonly heading: string;
}

export interface CsvLayout {
  /** The rows above the header. */
  readonly titles: readonly Row[];
  readonly header?: Row;
  readonly columns: readonly CsvColumn[];
}

/** Finds the header and the columns in a table's first rows, of which none is empty. */
export function layoutOf(rows: readonly Row[], hasHeader: boolean): CsvLayout {
  const filled = new Set(rows.flatMap(({ cells }) => cells.flatMap((cell, index) => (cell === '' ? [] : [index]))));
  if (!hasHeader)
    return { titles: [], columns: [...filled].sort((a, b) => a - b).map((index) => ({ index, heading: '' })) };
  // A title has one cell, at the table's left edge, above a table that is wider.
  const edge = [...filled].reduce((a, b) => Math.min(a, b));
  const isWide = rows.map(({ cells }) => filledWidth(cells) > edge + 1);
  const wide = isWide.indexOf(true);
  const start =
    wide > 0 && 2 * isWide.filter(Boolean).length >= rows.length - wide && wide < rows.length - 1 ? wide : 0;
  const header = rows[start]!;
  const columns = header.cells
    .slice(0, filledWidth(header.cells))
    .map((heading, index) => ({ index, heading }))
    .filter(({ index }) => filled.has(index));
  return { titles: rows.slice(0, start), header, columns };
}

/** Whether a heading is a number or a date like the cells below it. A year may well head a column of other numbers. */
export function headerLooksLikeData({ columns }: CsvLayout, below: readonly Row[]): boolean {
  const kindOf = (cell: string): string | undefined => {
    if (looksLikeDate(cell)) return 'date';
    if (/^(?:19|20)\d\d$/.test(cell)) return 'year';
    return /^-?\d[\d.,]*$/.test(cell) ? 'number' : undefined;
  };
  if (columns.length && columns.every(({ heading }) => kindOf(heading))) return true;
  return columns.some(({ index, heading }) => {
    const kind = kindOf(heading);
    const kinds = below.flatMap(({ cells }) => (cells[index] ? [kindOf(cells[index])] : []));
    const alike = kinds.filter((other) => other === kind || (kind === 'number' && other === 'year'));
    return kind !== undefined && 2 * alike.length > kinds.length;
  });
}
