import { Parser, type CsvError } from 'csv-parse';
import { DEFAULT_LIMITS, badInput, type Limits, type Place, type Statement, type Term } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import type { ChunkReader } from '../text/chunk-reader.js';
import { FactBuffer } from '../text/fact-buffer.js';
import { tooLong } from '../text/input-limits.js';
import { SEP_LINE, checkedDelimiter, detectDelimiter } from './delimiter.js';
import { layoutOf } from './layout.js';
import { RowAtoms } from './row-atoms.js';
import { csvOptions, filledWidth, type Row } from './rows.js';

/** The layout is decided from this many rows, or from fewer once they hold this much text. */
const SAMPLE_ROWS = 200;
const SAMPLE_LENGTH = 4 * 1024 * 1024;
const LINE_BREAK = /\r\n?|\n/g;

/** Reads CSV and TSV through csv-parse: each row under the header is one atom. */
export class TableReader implements ChunkReader {
  private readonly facts = new FactBuffer(() => this.placeOf(this.lineOfAtom));
  private readonly limits: Limits;
  private parser: Parser | undefined;
  private atoms: RowAtoms | undefined;
  /** Rows that are parsed but not yet atoms. */
  private rows: Row[] = [];
  private line = 1;
  private lineOfAtom = 1;
  private written = 0;
  private sinceLastRow = 0;

  constructor(
    private readonly predicate: Term,
    private delimiter: string,
    private readonly options: ReadOptions,
  ) {
    this.limits = options.limits ?? DEFAULT_LIMITS;
  }

  write(chunk: string): void {
    const text = this.parser ? chunk : this.start(chunk);
    this.written += text.length;
    this.sinceLastRow += text.length;
    this.parser!._transform(Buffer.from(text), 'utf8', (error) => this.check(error));
    // csv-parse's own limit does not count delimiters.
    if (this.sinceLastRow > this.limits.maxStatementBytes) throw tooLong('row', this.limits, this.placeOf(this.line));
    if (this.rows.length >= SAMPLE_ROWS || this.written >= SAMPLE_LENGTH || this.atoms) this.convertRows();
  }

  end(): void {
    this.parser?._flush((error) => this.check(error));
    this.convertRows();
  }

  take(): Statement[] {
    return this.facts.take();
  }

  /** Settles the delimiter, and gives the text without a "sep=" line. */
  private start(head: string): string {
    const [sepLine = '', declared] = SEP_LINE.exec(head) ?? [];
    if (sepLine) this.line++;
    const named = this.options.delimiter ?? declared;
    this.delimiter =
      named === undefined ? detectDelimiter(head, this.delimiter, this.placeOf(1)) : checkedDelimiter(named);
    this.parser = new Parser({ ...csvOptions(this.delimiter), max_record_size: this.limits.maxStatementBytes });
    this.parser.push = (cells: string[] | null): boolean => cells !== null && this.addRow(cells);
    return head.slice(sepLine.length);
  }

  private addRow(cells: string[]): boolean {
    if (filledWidth(cells) > 0) this.rows.push({ cells, line: this.line });
    this.line += cells.reduce((lines, cell) => lines + (cell.match(LINE_BREAK)?.length ?? 0), 1);
    this.sinceLastRow = 0;
    return true;
  }

  private convertRows(): void {
    let { rows } = this;
    if (rows.length === 0) return;
    this.rows = [];
    if (!this.atoms) {
      const layout = layoutOf(rows.slice(0, SAMPLE_ROWS), this.options.header ?? true);
      this.atoms = new RowAtoms(this.predicate, layout, this.delimiter, this.options);
      if (layout.header?.cells.every((cell) => /^[\d.-]*$/.test(cell)))
        this.options.onWarning?.(
          `${this.options.file}: The first row holds only numbers, but is taken for the header. If it is data, load with --no-header.`,
        );
      rows = rows.slice(layout.titles.length + (layout.header ? 1 : 0));
    }
    for (const row of rows) {
      this.lineOfAtom = row.line;
      this.facts.add(this.atoms.atomOf(row));
    }
  }

  private check(error: Error | null | undefined): void {
    if (!error) return;
    const { code } = error as CsvError;
    const place = this.placeOf(this.line);
    if (code === 'CSV_MAX_RECORD_SIZE') throw tooLong('row', this.limits, place);
    if (code === 'CSV_QUOTE_NOT_CLOSED') throw badInput('A quoted cell in this row is never closed.', place);
    throw badInput(
      'A cell in this row goes on after its closing quote. Double the quotes inside a quoted cell.',
      place,
    );
  }

  private placeOf(line: number): Place {
    return { file: this.options.file, line, column: 1 };
  }
}
