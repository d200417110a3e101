import { compareNumerals } from './decimal.js';
import { isNumber, isText, lexicalOf, literalOf } from './literal.js';
import { instantOf, lengthOf } from './temporal.js';
import { FALSE, TRUE, iriOf, kindOf, type Term } from './term.js';
import { XSD } from './vocabulary.js';

/** Families of terms, in sorting order. */
const Family = { unknown: 0, name: 1, number: 2, boolean: 3, instant: 4, text: 5, duration: 6, other: 7 } as const;

/** What a term sorts by, worked out once so that a sort does not parse it at every comparison. */
export interface SortKey {
  readonly term: Term;
  readonly family: number;
  readonly text: string;
  readonly value: number;
}

export function sortKey(term: Term): SortKey {
  if (isNumber(term)) return { term, family: Family.number, text: '', value: Number(term) };
  if (isText(term)) return { term, family: Family.text, text: lexicalOf(term), value: 0 };
  const kind = kindOf(term);
  if (kind === 'name') return { term, family: Family.name, text: iriOf(term), value: 0 };
  if (kind !== 'literal') return { term, family: Family.unknown, text: term, value: 0 };
  if (term === TRUE || term === FALSE) return { term, family: Family.boolean, text: term, value: 0 };
  const { lexical, datatype, language } = literalOf(term);
  const instant = datatype === `${XSD}dateTime` || datatype === `${XSD}date` ? instantOf(lexical) : undefined;
  if (instant !== undefined) return { term, family: Family.instant, text: '', value: instant };
  const length = datatype === `${XSD}duration` ? lengthOf(lexical) : undefined;
  if (length !== undefined) return { term, family: Family.duration, text: '', value: length };
  return { term, family: language ? Family.text : Family.other, text: lexical, value: 0 };
}

const INTEGER_SEGMENT = /\/(?:0|(-?)([1-9]\d{0,39}))(?=\/|$)/g;

/** Like `sortKey`, but a segment of an IRI that is a whole number sorts by its value, so that `…/9` comes before `…/10`. */
export function idSortKey(term: Term): SortKey {
  const key = sortKey(term);
  if (key.family !== Family.name || !key.text.includes('/')) return key;
  return { term, family: key.family, text: key.text.replace(INTEGER_SEGMENT, inNumericOrder), value: 0 };
}

/** The sign, then the length, then the digits; for a negative number, the last two in reverse order. */
function inNumericOrder(_: string, sign: string = '', digits: string = ''): string {
  if (!sign) return `/0${String.fromCharCode(0x30 + digits.length)}${digits}`;
  return `/-${String.fromCharCode(0x60 - digits.length)}${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}`;
}

/** Orders text by code point. JavaScript's own `<` goes by UTF-16 unit, which puts 😀 before ～. */
export function compareText(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return codePointRank(x) - codePointRank(y);
  }
  return a.length - b.length;
}

function codePointRank(unit: number): number {
  return unit >= 0xd800 && unit <= 0xdfff ? unit + 0x10000 : unit;
}

function compareWithinFamily(a: SortKey, b: SortKey): number {
  if (a.family === Family.number) return a.value - b.value || compareNumerals(a.term, b.term);
  return a.value - b.value || compareText(a.text, b.text);
}

/** The total order of terms: unknowns, names, numbers, booleans, dates, text, durations, other literals. */
export function compareSortKeys(a: SortKey, b: SortKey): number {
  return a.family - b.family || compareWithinFamily(a, b) || compareText(a.term, b.term);
}

export function compareTerms(a: Term, b: Term): number {
  return a === b ? 0 : compareSortKeys(sortKey(a), sortKey(b));
}

/** The order that `<` tests; undefined where it has no meaning, as between a number and text. */
export function compareValues(a: Term, b: Term): number | undefined {
  if (isNumber(a) && isNumber(b)) return compareNumerals(a, b);
  const x = sortKey(a);
  const y = sortKey(b);
  if (x.family !== y.family || x.family === Family.unknown) return undefined;
  if (x.family === Family.other && literalOf(a).datatype !== literalOf(b).datatype) return undefined;
  return compareWithinFamily(x, y);
}
