import { badInput, describePlace, makeAtom, messageOf, type Atom, type Place, type Term } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { numberedUnknown } from '../unknowns.js';
import { cellReader } from './cells.js';
import type { Column, Layout } from './layout.js';
import type { Row } from './rows.js';

/** Turns the rows of a table into atoms. Each kind of doubt is told once for each column. */
export class RowAtoms {
  private readonly columns: readonly (Column & { read(cell: string): Term })[];
  private readonly used: ReadonlySet<number>;
  private readonly told = new Set<string>();
  private row: Row = { cells: [], line: 1 };
  private unknowns = 0;

  constructor(
    private readonly predicate: Term,
    { columns, titles }: Layout,
    delimiter: string,
    private readonly options: ReadOptions,
  ) {
    this.used = new Set(columns.map(({ index }) => index));
    this.columns = columns.map((column) => {
      const onDoubt = (doubt: string): void => this.doubt(column, doubt);
      return { ...column, read: cellReader(column.heading, { delimiter, prefixes: options.prefixes, onDoubt }) };
    });
    for (this.row of titles)
      this.warn(`${quoted(this.row.cells.join(''))} is taken for a title above the header, and left out.`);
  }

  atomOf(row: Row): Atom {
    this.row = row;
    const extra = row.cells.findIndex((cell, index) => cell !== '' && !this.used.has(index));
    if (extra >= 0) {
      const advice = 'Give its column a heading, or put a cell that holds the delimiter in double quotes.';
      const message = `Cell ${extra + 1}, ${quoted(row.cells[extra]!)}, lies outside the table's ${this.used.size} column(s).`;
      throw badInput(`${message} ${advice}`, this.here());
    }
    if (row.cells.length <= this.columns.at(-1)!.index && this.isNews('short'))
      this.warn('This row is short of cells. Missing cells count as empty, here and below.');
    return makeAtom(
      this.predicate,
      this.columns.map((column) => this.termOf(column)),
    );
  }

  private termOf(column: RowAtoms['columns'][number]): Term {
    const cell = this.row.cells[column.index];
    if (!cell) return numberedUnknown(this.options.scope, this.unknowns++);
    try {
      return column.read(cell);
    } catch (error) {
      const reason = messageOf(error).replace(/^line \d+, column \d+: /, '');
      throw badInput(`${this.describe(column)} does not fit its type. ${reason}`, this.here());
    }
  }

  private doubt(column: Column, doubt: string): void {
    if (!this.isNews(`${column.index} ${doubt.replace(/[\d.e-]+$/, '')}`)) return;
    this.warn(
      `${this.describe(column)} ${doubt}, as are others like it. A heading that ends in :text or :number decides.`,
    );
  }

  private isNews(key: string): boolean {
    return !this.told.has(key) && Boolean(this.told.add(key));
  }

  private describe({ index, heading }: Column): string {
    return `${quoted(this.row.cells[index]!)} in column ${heading ? quoted(heading) : index + 1}`;
  }

  private warn(message: string): void {
    this.options.onWarning?.(`${describePlace(this.here())}: ${message}`);
  }

  private here(): Place {
    return { file: this.options.file, line: this.row.line, column: 1 };
  }
}

function quoted(cell: string): string {
  return JSON.stringify(cell.length > 60 ? `${cell.slice(0, 60)}…` : cell);
}
