import { isNumber, iriOf, nameTerm, type Term } from '../../logic/index.js';
import type { TableFormat } from '../format.js';
import type { ReadOptions } from '../options.js';
import { quoted } from './advice.js';
import { BOOLEAN, type CellType } from './cells.js';
import { dateIn, looksLikeDate } from './dates.js';
import { AmbiguousDelimiter } from './delimiter.js';
import { headerLooksLikeData, layoutOf, type CsvColumn } from './layout.js';
import { numberIn, type DecimalMark } from './numbers.js';
import { declaredTypes } from './row-atoms.js';
import type { RowBatch } from './rows.js';
import { SAMPLE_ROWS, tableRows } from './table-rows.js';

/** How a table is best read: the options that were given, and a guess for each of the others. */
export interface TableProposal {
  readonly delimiter?: string | undefined;
  readonly sheet?: string | undefined;
  readonly sheets: readonly string[];
  readonly decimal: string;
  readonly header: boolean;
  readonly missing: readonly string[];
  readonly columns: readonly { readonly heading: string; readonly type: CellType | undefined }[];
  /** Where the file itself does not settle a guess. */
  readonly doubts: readonly string[];
}

/** Gives those of the names that the knowledge base has atoms about. */
export type KnownNames = (names: readonly Term[]) => Promise<ReadonlySet<Term>>;

interface Cell {
  readonly text: string;
  readonly stored: Term | undefined;
}

export const PROPOSAL_ROWS = 10_000;
const NAMES_PER_COLUMN = 20;
const NAME = /^(?:[a-z]\w*|(?:https?|urn):[^\s<>"]+)$/;
const NEVER_A_VALUE = ['NULL', '\\N', '#N/A'];
const SELDOM_A_VALUE = ['null', 'Null', 'N/A', 'n/a', 'NA', 'NaN', 'nan', 'None', 'none', '-', '–', '?', '.'];

export async function proposeTable(
  path: string,
  format: TableFormat,
  given: ReadOptions,
  knownNames: KnownNames,
): Promise<TableProposal> {
  const doubts: string[] = [];
  const { rows, delimiter, sheet, sheets = [] } = await sampleOf(path, format, given, doubts);
  const settled = { delimiter, sheet, sheets, doubts };
  if (!rows.length) return { ...settled, decimal: '.', header: true, missing: [], columns: [] };

  const first = rows.slice(0, SAMPLE_ROWS);
  const names = first.slice(0, NAMES_PER_COLUMN).flatMap(({ cells }) => cells.filter((cell) => NAME.test(cell)));
  const known = new Set([...(await knownNames([...new Set(names)].map(nameTerm)))].map(iriOf));
  const headed = layoutOf(first, true);
  const header =
    given.header ??
    !(
      headerLooksLikeData(headed, first.slice(headed.titles.length + 1)) ||
      headed.columns.some(({ index, heading }) => known.has(heading) && known.has(first[1]?.cells[index] ?? ''))
    );
  const layout = header ? headed : layoutOf(first, false);
  const body = rows.slice(layout.titles.length + Number(header));
  const columns = layout.columns.map(({ index }) =>
    body.flatMap(({ cells, terms }): Cell[] => (cells[index] ? [{ text: cells[index], stored: terms?.[index] }] : [])),
  );
  const decimal = (given.decimal as DecimalMark | undefined) ?? proposeDecimal(columns.flat(), delimiter, doubts);
  const missing = given.missing ?? proposeMissing(columns, decimal);
  const declared = declaredTypes(layout.columns, given);
  const typeOf = (column: CsvColumn, position: number): CellType | undefined => {
    const cells = columns[position]!.filter(({ text }) => !missing.includes(text));
    const doubt = (text: string): void =>
      void doubts.push(`Column ${column.heading ? quoted(column.heading) : position + 1} ${text}`);
    return proposeType(cells, decimal, known, doubt);
  };
  return {
    ...settled,
    decimal,
    header,
    missing,
    columns: layout.columns.map((column, position) => ({
      heading: column.heading,
      type: declared[position] ?? (given.types === undefined ? typeOf(column, position) : undefined),
    })),
  };
}

async function sampleOf(path: string, format: TableFormat, given: ReadOptions, doubts: string[]): Promise<RowBatch> {
  try {
    for await (const batch of tableRows(path, format, { ...given, onWarning: undefined }, PROPOSAL_ROWS)) return batch;
    return { rows: [] };
  } catch (error) {
    if (!(error instanceof AmbiguousDelimiter)) throw error;
    // Beside any other delimiter, a comma is more likely a decimal mark.
    const delimiter = error.candidates.find((candidate) => candidate !== ',');
    doubts.push(
      `The separator could also be ${error.candidates
        .filter((c) => c !== delimiter)
        .map(quoted)
        .join(' or ')}.`,
    );
    return sampleOf(path, format, { ...given, delimiter }, doubts);
  }
}

function proposeDecimal(cells: readonly Cell[], delimiter: string | undefined, doubts: string[]): DecimalMark {
  let forComma = 0;
  let either: string | undefined;
  for (const { text, stored } of cells) {
    if (stored !== undefined) continue;
    const [point, comma] = [numberIn(text, '.', delimiter), numberIn(text, ',', delimiter)];
    if (point !== comma && point !== undefined && comma !== undefined) either ??= text;
    else if (point !== comma) forComma += comma === undefined ? -1 : 1;
  }
  if (forComma || either === undefined) return forComma > 0 ? ',' : '.';
  const mark = delimiter === ';' ? ',' : '.';
  doubts.push(`${quoted(either)} is read as ${numberIn(either, mark, delimiter)}. Check the decimal mark.`);
  return mark;
}

/** `NA` is a gap among numbers or dates, but may be Namibia among words. */
function proposeMissing(columns: readonly (readonly Cell[])[], decimal: DecimalMark): string[] {
  const markers = [...NEVER_A_VALUE, ...SELDOM_A_VALUE];
  const isOfValues = columns.map((cells) => {
    const rest = cells.filter(({ text }) => !markers.includes(text));
    return rest.every((cell) => isNumeric(cell, decimal) || looksLikeDate(cell.text));
  });
  return markers.filter((marker) => {
    const holders = [...columns.keys()].filter((i) => columns[i]!.some(({ text }) => text === marker));
    return holders.length > 0 && (NEVER_A_VALUE.includes(marker) || holders.every((i) => isOfValues[i]));
  });
}

function isNumeric({ text, stored }: Cell, decimal: DecimalMark): boolean {
  return stored === undefined ? numberIn(text, decimal, undefined) !== undefined : isNumber(stored);
}

function proposeType(
  cells: readonly Cell[],
  decimal: DecimalMark,
  known: ReadonlySet<string>,
  doubt: (text: string) => void,
): CellType | undefined {
  if (cells.every(({ text }) => BOOLEAN.test(text))) return undefined;
  const words = cells.filter((cell) => !isNumeric(cell, decimal));
  if (!words.length) return 'number';
  const fitting = (['date', 'dmy', 'mdy'] as const).filter((type) =>
    cells.every(({ text, stored }) => dateIn(text, stored !== undefined || type === 'date' ? 'ymd' : type)),
  );
  if (fitting[0] === 'date' || fitting.length === 1) return fitting[0];
  if (fitting.length) {
    const { text } = cells[0]!;
    // Nobody writes the month first with dots.
    if (/^\d+\./.test(text)) return 'dmy';
    doubt(`may have the day or the month first, as in ${quoted(text)}. Check its type.`);
    return decimal === ',' ? 'dmy' : 'mdy';
  }
  if (cells.every(({ stored }) => stored !== undefined)) return undefined;
  if (cells.every(({ text }) => NAME.test(text)) && cells.some(({ text }) => known.has(text))) return 'name';
  const undated = cells.filter(({ text }) => !looksLikeDate(text));
  if (2 * words.length <= cells.length) doubt(`is text, because ${quoted(words[0]!.text)} is not a plain number.`);
  else if (2 * undated.length <= cells.length)
    doubt(`is text, because ${undated[0] ? `${quoted(undated[0].text)} is no date` : 'its dates fit no date type'}.`);
  return 'text';
}
