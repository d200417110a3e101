import {
  booleanTerm,
  canonicalNumeral,
  isNumber,
  nameTerm,
  textTerm,
  type Prefixes,
  type Term,
} from '../../logic/index.js';
import { parseTerm } from '../dlgp/parse.js';
import { asIn } from './advice.js';
import { dateAdvice, dateIn, looksLikeDate, type DateOrder } from './dates.js';
import { mayBeThousands, numberIn, type DecimalMark } from './numbers.js';

export const CELL_TYPES = ['text', 'number', 'name', 'term', 'date', 'dmy', 'mdy'] as const;
export type CellType = (typeof CELL_TYPES)[number];

export const BOOLEAN = /^(?:true|false|TRUE|FALSE|True|False)$/;
const LOOKS_NUMERIC = /^[+\-−(]?[$€£]?[.,]?\d[\d.,'’\s]*(?:[eE][+-]?\d+)?[$€£%)-]?$/;

export interface CellContext {
  readonly delimiter: string | undefined;
  readonly decimal: DecimalMark | undefined;
  readonly prefixes: Prefixes | undefined;
  readonly isUpload: boolean | undefined;
  /** The column's first cells. */
  readonly sample: readonly string[];
  /** Told of the first cell of each kind whose reading may surprise. */
  readonly onDoubt: (message: string) => void;
}

/** `stored` is the number, date or truth value that a workbook holds in the cell. */
export type CellReader = (cell: string, stored?: Term) => Term;

/** How the cells of one column become terms. It throws for a cell that does not fit a declared type. */
export function cellReader(type: CellType | undefined, context: CellContext): CellReader {
  switch (type) {
    case 'text':
      return (cell): Term => textTerm(cell);
    case 'name':
      return (cell): Term => nameTerm(cell);
    case 'term':
      return (cell, stored): Term => stored ?? parseTerm(cell, context.prefixes);
    case 'number':
      return numberReader(context);
    case undefined:
      return undeclaredReader(context);
    default:
      return dateReader(type === 'date' ? 'ymd' : type, context);
  }
}

function nameTheMark(context: CellContext): string {
  return `name the decimal mark${asIn('--decimal ","', context)}`;
}

function missingAdvice(cell: string, context: CellContext): string {
  if (/\d/.test(cell) || cell.length > 20) return '';
  return ` If it means "no value", name it as missing-value text${asIn(`--missing ${JSON.stringify(cell)}`, context)}.`;
}

function numberReader(context: CellContext): CellReader {
  const { decimal, delimiter, sample } = context;
  const showsPoint = sample.some((cell) => cell.includes('.') && numberIn(cell, undefined, delimiter) !== undefined);
  return (cell, stored): Term => {
    if (stored !== undefined && isNumber(stored)) return stored;
    if (!decimal && !showsPoint && mayBeThousands(cell, delimiter))
      throw new Error(`It could be ${Number(cell)} or ${cell.replace('.', '')}, so ${nameTheMark(context)}.`);
    const term =
      numberIn(cell, decimal, delimiter) ??
      (decimal === ',' && cell.includes('.') ? undefined : canonicalNumeral(cell));
    if (term !== undefined) return term;
    const mark = decimal ? ` with "${decimal}" as its decimal mark` : `, or ${nameTheMark(context)}`;
    throw new Error(`Write a number${/\d/.test(cell) ? mark : ''}.${missingAdvice(cell, context)}`);
  };
}

function dateReader(order: DateOrder, context: CellContext): CellReader {
  return (cell, stored): Term => {
    const term = dateIn(cell, stored === undefined ? order : 'ymd');
    if (term !== undefined) return term;
    throw new Error(`${dateAdvice(order)}${missingAdvice(cell, context)}`);
  };
}

/** Each cell is read by itself, so that a row's atom does not depend on the other rows. */
function undeclaredReader(context: CellContext): CellReader {
  const { decimal, delimiter, onDoubt } = context;
  const declare = `Declare the type of the column${asIn('--types text,number or a heading such as "pay:number"', context)}.`;
  const advice = {
    respelled: declare,
    mixed: declare,
    numeric: `For decimal commas or grouped digits, ${nameTheMark(context)}. The type text keeps it so.`,
    date: `To read dates, give the column a date type${asIn('--types date,dmy,mdy or a heading such as "born:dmy"', context)}.`,
  };
  const told = new Set<keyof typeof advice>();
  const doubt = (kind: keyof typeof advice, what: string, more: string = ''): void => {
    if (told.size < told.add(kind).size) onDoubt(`${what}. ${advice[kind]}${more}`);
  };
  let [hasNumbers, hasWords] = [false, false];
  return (cell, stored): Term => {
    if (stored !== undefined && !isNumber(stored)) return stored;
    const number = stored ?? numberIn(cell, decimal, delimiter);
    if (number !== undefined) {
      hasNumbers = true;
      if (hasWords) doubt('mixed', 'is read as a number, but cells above it are text');
      if (number !== cell && !decimal) doubt('respelled', `is read as the number ${number}, and so are others like it`);
      return number;
    }
    if (BOOLEAN.test(cell)) return booleanTerm(cell.toLowerCase() === 'true');
    if (looksLikeDate(cell)) doubt('date', 'is kept as text, not read as a date, and so are others like it');
    else if (LOOKS_NUMERIC.test(cell))
      doubt('numeric', 'is kept as text, not read as a number, and so are others like it');
    else {
      hasWords = true;
      if (hasNumbers) doubt('mixed', 'is kept as text, but cells above it are numbers', missingAdvice(cell, context));
    }
    return textTerm(cell);
  };
}
