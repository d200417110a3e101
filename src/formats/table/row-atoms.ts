import {
  badInput,
  describePlace,
  didYouMean,
  makeAtom,
  messageOf,
  type Atom,
  type Place,
  type Term,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { numberedUnknown } from '../unknowns.js';
import { quoted } from './advice.js';
import { CELL_TYPES, cellReader, type CellReader, type CellType } from './cells.js';
import type { CsvColumn, CsvLayout } from './layout.js';
import type { Row, RowBatch } from './rows.js';

const TOTAL = /^(?:(?:grand|sub) ?)?(?:total|sum)s?:?$/i;

/** Turns the rows of a table into atoms. Each kind of doubt is told once for each column. */
export class RowAtoms {
  private readonly columns: readonly (CsvColumn & { readonly read: CellReader })[];
  private readonly used: ReadonlySet<number>;
  private readonly missing: ReadonlySet<string>;
  private hasShortRows = false;
  private row: Row = { cells: [], line: 1 };
  private unknowns = 0;

  constructor(
    private readonly predicate: Term,
    { columns, titles }: CsvLayout,
    { rows, delimiter }: RowBatch,
    private readonly options: ReadOptions,
  ) {
    this.used = new Set(columns.map(({ index }) => index));
    this.missing = new Set(options.missing?.map((text) => text.trim()));
    const { prefixes, decimal, isUpload } = options;
    if (decimal !== undefined && decimal !== '.' && decimal !== ',') throw badInput('The decimal mark is "." or ",".');
    const types = declaredTypes(columns, options);
    this.columns = columns.map((column, position) => {
      const onDoubt = (doubt: string): void => this.warn(`${this.describe(column)} ${doubt}`);
      const sample = rows.map(({ cells }) => cells[column.index] ?? '');
      const context = { delimiter, decimal, prefixes, isUpload, sample, onDoubt } as const;
      return { ...column, read: cellReader(types[position], context) };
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
    // A workbook leaves out the empty cells at the end of a row.
    if (!row.terms && row.cells.length <= this.columns.at(-1)!.index && !this.hasShortRows) {
      this.hasShortRows = true;
      this.warn('This row is short of cells. Missing cells count as empty, here and below.');
    }
    if (TOTAL.test(row.cells[this.columns[0]!.index] ?? ''))
      this.warn('This row looks like a total, but is loaded like any other.');
    return makeAtom(
      this.predicate,
      this.columns.map((column) => this.termOf(column)),
    );
  }

  private termOf(column: RowAtoms['columns'][number]): Term {
    const cell = this.row.cells[column.index];
    if (!cell || this.missing.has(cell)) return numberedUnknown(this.options.scope, this.unknowns++);
    try {
      return column.read(cell, this.row.terms?.[column.index]);
    } catch (error) {
      const reason = messageOf(error).replace(/^line \d+, column \d+: /, '');
      throw badInput(`${this.describe(column)} does not fit its type. ${reason}`, this.here());
    }
  }

  private describe({ index, heading }: CsvColumn): string {
    return `${quoted(this.row.cells[index]!)} in column ${heading ? quoted(heading) : index + 1}`;
  }

  private warn(message: string): void {
    this.options.onWarning?.(`${describePlace(this.here())}: ${message}`);
  }

  private here(): Place {
    return { file: this.options.file, line: this.row.line, column: 1 };
  }
}

/** The types option decides, then the ending of a heading. */
export function declaredTypes(columns: readonly CsvColumn[], { types, file }: ReadOptions): (CellType | undefined)[] {
  const given = types?.split(',').map((type) => type.trim());
  if (given && given.length !== columns.length)
    throw badInput(
      `${file} has ${columns.length} column(s), but ${given.length} type(s) are named. A type may be left empty.`,
    );
  return columns.map(({ heading }, position) => {
    const named = given?.[position];
    const type = CELL_TYPES.find((each) => (named ? named === each : heading.toLowerCase().endsWith(`:${each}`)));
    if (type || !named) return type;
    throw badInput(`"${named}" is not one of the types ${CELL_TYPES.join(', ')}.${didYouMean(named, CELL_TYPES)}`);
  });
}
