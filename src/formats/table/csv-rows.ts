import { Parser, type CsvError } from 'csv-parse';
import { DEFAULT_LIMITS, badInput, type Place } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { tooLong } from '../text/input-limits.js';
import { readText } from '../text/read-text.js';
import { SEP_LINE, checkedDelimiter, detectDelimiter } from './delimiter.js';
import { csvOptions, filledWidth, type Row, type RowBatch } from './rows.js';

const LINE_BREAK = /\r\n?|\n/g;

/** The rows of a CSV or TSV file, through csv-parse. `usual` is the delimiter if the text shows no other. */
export async function* csvRows(path: string, usual: string, options: ReadOptions): AsyncIterable<RowBatch> {
  const limits = options.limits ?? DEFAULT_LIMITS;
  let parser: Parser | undefined;
  let delimiter = usual;
  let rows: Row[] = [];
  let line = 1;
  let sinceLastRow = 0;
  const here = (): Place => ({ file: options.file, line, column: 1 });

  /** Settles the delimiter, and gives the text without a "sep=" line. */
  function start(head: string): string {
    const [sepLine = '', declared] = SEP_LINE.exec(head) ?? [];
    const named = options.delimiter ?? declared;
    delimiter = named === undefined ? detectDelimiter(head, usual, options) : checkedDelimiter(named);
    if (sepLine) line++;
    parser = new Parser({ ...csvOptions(delimiter), max_record_size: limits.maxStatementBytes });
    parser.push = (cells: string[] | null): boolean => cells !== null && addRow(cells);
    return head.slice(sepLine.length);
  }

  function addRow(cells: string[]): boolean {
    if (filledWidth(cells) > 0) rows.push({ cells, line });
    line += cells.reduce((lines, cell) => lines + (cell.match(LINE_BREAK)?.length ?? 0), 1);
    sinceLastRow = 0;
    return true;
  }

  function check(error: Error | null | undefined): void {
    if (!error) return;
    const { code } = error as CsvError;
    if (code === 'CSV_MAX_RECORD_SIZE') throw tooLong('row', limits, here());
    if (code === 'CSV_QUOTE_NOT_CLOSED') throw badInput('A quoted cell in this row is never closed.', here());
    throw badInput(
      'A cell in this row goes on after its closing quote. Double the quotes inside a quoted cell.',
      here(),
    );
  }

  for await (const chunk of readText(path, options)) {
    const text = parser ? chunk : start(chunk);
    sinceLastRow += text.length;
    parser!._transform(Buffer.from(text), 'utf8', check);
    // csv-parse's own limit does not count delimiters.
    if (sinceLastRow > limits.maxStatementBytes) throw tooLong('row', limits, here());
    yield { rows, delimiter };
    rows = [];
  }
  parser?._flush(check);
  yield { rows, delimiter };
}
