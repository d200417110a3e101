import { booleanTerm, canonicalNumeral, nameTerm, textTerm, type Prefixes, type Term } from '../../logic/index.js';
import { parseTerm } from '../dlgp/parse.js';

const DECLARED_TYPE = /:(text|number|name|term)$/;
const PLAIN_NUMBER = /^(?:-?[1-9]\d*|0|-0(?=\.))(?:\.\d+)?$/;
/** Where semicolons part the cells, this is as likely a thousand as a fraction. */
const THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;
const LOOKS_NUMERIC = /^[+\-−(]?[$€£]?[.,]?\d[\d.,'’\s]*(?:[eE][+-]?\d+)?[$€£%)-]?$/;
const BOOLEAN = /^(?:true|false|TRUE|FALSE)$/;

export interface CellContext {
  readonly delimiter: string;
  readonly prefixes: Prefixes | undefined;
  /** Told of a cell whose reading may surprise. */
  readonly onDoubt: (message: string) => void;
}

/** How the cells under a heading become terms. It throws for a cell that does not fit a declared type. */
export function cellReader(heading: string, context: CellContext): (cell: string) => Term {
  switch (DECLARED_TYPE.exec(heading)?.[1]) {
    case 'text':
      return textTerm;
    case 'name':
      return nameTerm;
    case 'term':
      return (cell): Term => parseTerm(cell, context.prefixes);
    case 'number':
      return declaredNumber;
    default:
      return (cell): Term => undeclared(cell, context);
  }
}

function declaredNumber(cell: string): Term {
  const term = canonicalNumeral(cell);
  if (term === undefined) throw new Error('Write a number with a decimal point and no grouping.');
  return term;
}

function undeclared(cell: string, { delimiter, onDoubt }: CellContext): Term {
  if (PLAIN_NUMBER.test(cell) && !(delimiter === ';' && THOUSANDS.test(cell))) {
    const term = canonicalNumeral(cell)!;
    if (term !== cell) onDoubt(`is read as the number ${term}`);
    return term;
  }
  if (BOOLEAN.test(cell)) return booleanTerm(cell.toLowerCase() === 'true');
  if (LOOKS_NUMERIC.test(cell)) onDoubt('is kept as text, not read as a number');
  return textTerm(cell);
}
