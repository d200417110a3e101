import { NEVER, type Domain, type TermFamily } from '../../store/view/index.js';
import {
  dateOf,
  decimalOf,
  floatOf,
  mapDefined,
  plainDomain,
  searchPattern,
  textOf,
  timeOf,
  timestampOf,
  type Kind,
} from '../sql/index.js';

/** What a sort looks at under the default `max_sort_length`. */
const SORTED_BYTES = 1020;

/** Bytes of UTF-8 sort by code point, with no padding and no folding of case. */
export function utf8Bytes(column: string): string {
  return `CAST(CONVERT(${column} USING utf8mb4) AS BINARY)`;
}

const EXACT_NUMBER: Domain = {
  ...plainDomain('number'),
  bound: (term, bind) => mapDefined(decimalOf(term), (numeral) => bind({ term: numeral })),
  sum: (column) => `coalesce(sum(${column}), 0)`,
};

const TEXT: Domain = {
  ...plainDomain('text'),
  identity: utf8Bytes,
  sortable: utf8Bytes,
  defeatsIndex: true,
  bound: (term, bind) => mapDefined(textOf(term), (text) => bind(Buffer.from(text))),
  search: (column, operator, part, bind) =>
    mapDefined(
      searchPattern(operator, part),
      (pattern) => `${utf8Bytes(column)} LIKE ${bind(Buffer.from(pattern))} ESCAPE '!'`,
    ),
  extreme: (column, operator) => `CONVERT(${operator}(${utf8Bytes(column)}) USING utf8mb4)`,
};

/** A date with a zero in it, or with a day that its month lacks, is read as text. */
function temporal(family: TermFamily, spell: typeof dateOf): Domain {
  const isOdd = (c: string): string =>
    `(YEAR(${c}) = 0 OR DAY(${c}) NOT BETWEEN 1 AND COALESCE(DAY(LAST_DAY(${c})), 0))`;
  return {
    ...plainDomain(family),
    within: (column, asked) =>
      asked === family ? `NOT ${isOdd(column)}` : asked === 'number' || asked === 'boolean' ? NEVER : undefined,
    bound: (term, bind) => mapDefined(spell(term), bind),
    strays: isOdd,
  };
}

/** `bytes` is the most that a value can have. */
export function domainOf(kind: Kind, bytes: number): Domain | undefined {
  switch (kind) {
    case 'integer':
      return { ...EXACT_NUMBER, spelledInOrder: 'integer' };
    case 'decimal':
      return EXACT_NUMBER;
    case 'float':
      return { ...plainDomain('number'), bound: (term) => mapDefined(floatOf(term), (float) => float.toExponential()) };
    case 'text':
      // A sort looks only at the start of a long value.
      return bytes <= SORTED_BYTES
        ? TEXT
        : { ...TEXT, strays: (column) => `LENGTH(${utf8Bytes(column)}) + 8 > @@max_sort_length` };
    case 'date':
      return temporal('date', dateOf);
    case 'timestamp':
    case 'instant':
      return temporal('dateTime', timestampOf);
    case 'time': {
      // A span that is no time of day is read as text.
      const isClock = (column: string): string => `(TIME_TO_SEC(${column}) >= 0 AND TIME_TO_SEC(${column}) < 86400)`;
      return {
        ...plainDomain('time'),
        within: (column, family) => (family === 'time' ? isClock(column) : family === 'text' ? undefined : NEVER),
        bound: (term, bind) => mapDefined(timeOf(term), (text) => `CAST(${bind(text)} AS TIME(6))`),
        strays: (column) => `NOT ${isClock(column)}`,
      };
    }
    case 'bytes':
      return { ...plainDomain(undefined), sortable: undefined, extreme: undefined };
    default:
      return undefined;
  }
}
