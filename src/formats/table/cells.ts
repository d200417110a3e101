import { booleanTerm, canonicalNumeral, nameTerm, textTerm, type Prefixes, type Term } from '../../logic/index.js';
import { parseTerm } from '../dlgp/parse.js';
import { dateIn, isLocalDate } from './dates.js';
import { numberIn, type DecimalMark } from './numbers.js';

export const CELL_TYPES = ['text', 'number', 'name', 'term', 'date', 'dmy', 'mdy'] as const;
export type CellType = (typeof CELL_TYPES)[number];

const LOOKS_NUMERIC = /^[+\-−(]?[$€£]?[.,]?\d[\d.,'’\s]*(?:[eE][+-]?\d+)?[$€£%)-]?$/;
const BOOLEAN = /^(?:true|false|TRUE|FALSE|True|False)$/;
const DECLARE = 'Declare the type of the column with --types, or with a heading that ends in :text or :number.';
const ADVICE = {
  respelled: DECLARE,
  mixed: DECLARE,
  numeric:
    'For decimal commas or grouped digits, name the decimal mark, as in --decimal ",". The type text keeps it so.',
  date: 'To read dates, give the column the type date, dmy or mdy, with --types or a heading such as "born:dmy".',
};

export interface CellContext {
  readonly delimiter: string;
  readonly decimal: DecimalMark | undefined;
  readonly prefixes: Prefixes | undefined;
  /** Told of the first cell of each kind whose reading may surprise. */
  readonly onDoubt: (message: string) => void;
}

/** How the cells of one column become terms. It throws for a cell that does not fit a declared type. */
export function cellReader(type: CellType | undefined, context: CellContext): (cell: string) => Term {
  switch (type) {
    case 'text':
      return textTerm;
    case 'name':
      return nameTerm;
    case 'term':
      return (cell): Term => parseTerm(cell, context.prefixes);
    case 'number':
      return (cell): Term => declaredNumber(cell, context);
    case undefined:
      return undeclaredReader(context);
    default:
      return (cell): Term => dateIn(cell, type === 'date' ? 'ymd' : type);
  }
}

function declaredNumber(cell: string, { decimal, delimiter }: CellContext): Term {
  const term =
    numberIn(cell, decimal, delimiter) ?? (decimal === ',' && cell.includes('.') ? undefined : canonicalNumeral(cell));
  if (term !== undefined) return term;
  throw new Error(
    `Write a number${decimal ? ` with "${decimal}" as its decimal mark` : ', or name the decimal mark, as in --decimal ","'}.`,
  );
}

/** Each cell is read by itself, so that a row's atom does not depend on the other rows. */
function undeclaredReader({ decimal, delimiter, onDoubt }: CellContext): (cell: string) => Term {
  const told = new Set<keyof typeof ADVICE>();
  const doubt = (kind: keyof typeof ADVICE, what: string): void => {
    if (told.size < told.add(kind).size) onDoubt(`${what}. ${ADVICE[kind]}`);
  };
  let [hasNumbers, hasWords] = [false, false];
  return (cell): Term => {
    const number = numberIn(cell, decimal, delimiter);
    if (number !== undefined) {
      hasNumbers = true;
      if (hasWords) doubt('mixed', 'is read as a number, but cells above it are text');
      if (number !== cell && !decimal) doubt('respelled', `is read as the number ${number}, and so are others like it`);
      return number;
    }
    if (BOOLEAN.test(cell)) return booleanTerm(cell.toLowerCase() === 'true');
    if (isLocalDate(cell)) doubt('date', 'is kept as text, not read as a date, and so are others like it');
    else if (LOOKS_NUMERIC.test(cell))
      doubt('numeric', 'is kept as text, not read as a number, and so are others like it');
    else {
      hasWords = true;
      if (hasNumbers) doubt('mixed', 'is kept as text, but cells above it are numbers');
    }
    return textTerm(cell);
  };
}
