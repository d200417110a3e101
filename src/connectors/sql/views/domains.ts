import { XSD, instantOf, isNumber, isText, lexicalOf, numberTerm, type Term } from '../../../logic/index.js';
import { ALWAYS, NEVER, type Domain, type TermFamily } from '../../../store/view/index.js';

// What the domains of the SQL databases have in common.

const MOMENT = /^(\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)(\.\d{1,6})?(Z|[+-]\d\d:\d\d)?$/;

/** For a type whose `=` and `<` are those of its terms, which are all of one family or of none. */
export function plainDomain(family: TermFamily | undefined): Domain {
  return {
    identity: (column) => column,
    within: (_, asked) => (asked === family ? ALWAYS : NEVER),
    sortable: (column) => column,
    extreme: (column, operator) => `${operator}(${column})`,
  };
}

/** A number that every database reads exactly as a decimal. */
export function decimalOf(term: Term): string | undefined {
  return isNumber(term) && !term.includes('e') && term.length <= 30 ? term : undefined;
}

/** The float whose shortest spelling is the term. Floats then compare with it as their own spellings do. */
export function floatOf(term: Term): number | undefined {
  return isNumber(term) && numberTerm(Number(term)) === term ? Number(term) : undefined;
}

/** Text that a driver can send. */
export function textOf(term: Term): string | undefined {
  const text = isText(term) ? lexicalOf(term) : undefined;
  return text === undefined || /[\p{Surrogate}\0]/u.test(text) ? undefined : text;
}

/** A date as SQL spells it. */
export function dateOf(term: Term): string | undefined {
  const day = term.endsWith(`^^<${XSD}date>`) ? lexicalOf(term) : '';
  return /^\d{4}-\d\d-\d\d$/.test(day) && day >= '0001' && new Date(day).toJSON()?.startsWith(day) ? day : undefined;
}

/** A moment as SQL spells it in UTC, if microseconds can hold it. */
export function timestampOf(term: Term): string | undefined {
  const [, whole, fraction = '', zone = ''] =
    (term.endsWith(`^^<${XSD}dateTime>`) && MOMENT.exec(lexicalOf(term))) || [];
  const utc = whole && new Date(instantOf(whole + zone)!).toJSON();
  return utc && /^(?!0000)\d{4}-/.test(utc) ? `${utc.slice(0, 10)} ${utc.slice(11, 19)}${fraction}` : undefined;
}

/** A pattern for `LIKE … ESCAPE '!'`. */
export function searchPattern(operator: 'strstarts' | 'strends' | 'contains', part: string): string | undefined {
  if (/[\p{Surrogate}\0]/u.test(part)) return undefined;
  return `${operator === 'strstarts' ? '' : '%'}${part.replace(/[!%_]/g, '!$&')}${operator === 'strends' ? '' : '%'}`;
}

export function mapDefined<T, R>(value: T | undefined, change: (value: T) => R): R | undefined {
  return value === undefined ? undefined : change(value);
}
