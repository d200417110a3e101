import {
  DEFAULT_LIMITS,
  badInput,
  booleanTerm,
  describePlace,
  lexicalOf,
  type Place,
  type Term,
} from '../../../logic/index.js';
import type { ReadOptions } from '../../options.js';
import { detach } from '../../text/detach.js';
import { tooLong } from '../../text/input-limits.js';
import type { Row } from '../rows.js';
import { damaged, type XmlListener } from './archive.js';
import { numberCell } from './numbers.js';
import { RichText, unescaped } from './rich-text.js';
import type { Workbook } from './workbook.js';

const MOST_COLUMNS = 16_384;

/** Turns the XML of one sheet into rows. A row's line is its number in the sheet. */
export class SheetRows implements XmlListener {
  private rows: Row[] = [];
  private cells: string[] = [];
  private terms: (Term | undefined)[] = [];
  private line: number = 0;
  private column: number = -1;
  private length: number = 0;
  private cell: Readonly<Record<string, string>> = {};
  private value: string | undefined;
  private isInValue: boolean = false;
  private hasFormula: boolean = false;
  private hasMerged: boolean = false;
  private readonly inline: RichText = new RichText();

  constructor(
    private readonly workbook: Workbook,
    private readonly options: ReadOptions,
  ) {}

  take(): Row[] {
    const { rows } = this;
    this.rows = [];
    return rows;
  }

  open(name: string, attributes: Readonly<Record<string, string>>): void {
    const { r, ref } = attributes;
    if (name === 'row') [this.line, this.column, this.length] = [Number(r) || this.line + 1, -1, 0];
    else if (name === 'c') {
      this.column = r ? columnOf(r) : this.column + 1;
      if (this.column < 0 || this.column >= MOST_COLUMNS)
        throw damaged(this.options, `it has a cell ${r ?? 'too many'}`);
      [this.cell, this.value, this.hasFormula] = [attributes, undefined, false];
    } else if (name === 'v') [this.isInValue, this.value] = [true, ''];
    else if (name === 'f') this.hasFormula = true;
    else if (name === 'mergeCell' && !this.hasMerged) {
      this.hasMerged = true;
      this.options.onWarning?.(
        `${this.options.file}: Cells are merged, as at ${ref}. Only the first of them holds the value; the others count as empty.`,
      );
    } else this.inline.open(name);
  }

  text(piece: string): void {
    const limits = this.options.limits ?? DEFAULT_LIMITS;
    if ((this.length += piece.length) > limits.maxStatementBytes) throw tooLong('row', limits, this.here());
    if (this.isInValue) this.value += piece;
    else this.inline.add(piece);
  }

  close(name: string): void {
    if (name === 'v') this.isInValue = false;
    else if (name === 'c') this.endCell();
    else if (name !== 'row') this.inline.close(name);
    else if (this.cells.length) {
      this.rows.push({ cells: Array.from(this.cells, (cell) => cell ?? ''), terms: this.terms, line: this.line });
      [this.cells, this.terms] = [[], []];
    }
  }

  private endCell(): void {
    const { t: type = 'n', s: style = 0 } = this.cell;
    const { strings, displays, from1904 } = this.workbook;
    const { value } = this;
    let text: string | undefined = this.inline.take();
    let term: Term | undefined;
    if (this.hasFormula && !value && !text && type !== 'str')
      throw badInput(
        'The formula here was saved without its result. Open the workbook in a spreadsheet, and save it.',
        this.here(),
      );
    if (value) {
      if (type === 'b') term = booleanTerm(value === '1' || value === 'true');
      if (type === 'n') term = numberCell(value, displays[Number(style)] ?? 'number', from1904);
      text = type === 's' ? strings[Number(value)] : term ? lexicalOf(term) : detach(unescaped(value));
    }
    if (text === undefined) throw damaged(this.options, `the text at ${describePlace(this.here())} is missing`);
    if (!text) return;
    this.cells[this.column] = text;
    this.terms[this.column] = term;
  }

  private here(): Place {
    return { file: this.options.file, line: this.line, column: this.column + 1 };
  }
}

/** 27 for `AB7`. */
function columnOf(reference: string): number {
  return [...reference.replace(/[^A-Z]/g, '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;
}
