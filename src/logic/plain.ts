import { isNumber, lexicalOf, numberTerm } from './literal.js';
import { FALSE, TRUE, iriOf, type Term } from './term.js';

export type PlainValue = string | number | boolean;

/** A term as JSON shows it. A number that JSON would round comes as a string. */
export function plainValue(term: Term): PlainValue {
  const first = term.charCodeAt(0);
  if (first === 0x3c) return iriOf(term);
  if (first === 0x22) return lexicalOf(term);
  if (isNumber(term)) {
    const value = Number(term);
    if (term.length < 16 && !term.includes('e')) return value;
    const roundsAsInteger = Number.isInteger(value) && !Number.isSafeInteger(value) && !term.includes('e');
    return !roundsAsInteger && numberTerm(value) === term ? value : term;
  }
  return term === TRUE ? true : term === FALSE ? false : term;
}
