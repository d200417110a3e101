import { FALSE, TRUE } from '../../logic/index.js';
import { NEVER, type Domain, type TermFamily } from '../../store/view/index.js';
import {
  dateOf,
  decimalOf,
  floatOf,
  mapDefined,
  plainDomain,
  searchPattern,
  textOf,
  timestampOf,
} from '../sql/index.js';

const EXACT_NUMBER: Domain = {
  ...plainDomain('number'),
  bound: (term) =>
    mapDefined(decimalOf(term), (numeral) => (/^\d{1,18}$/.test(numeral) ? numeral : `DECIMAL '${numeral}'`)),
  sum: (column) => `coalesce(sum(${column}), 0)`,
};

/** A year that needs a sign or a fifth digit is spelled in ways that terms do not read as a moment. */
function temporal(family: TermFamily, keyword: string, spell: typeof dateOf): Domain {
  const isNear = (column: string): string => `year(${column}) BETWEEN 1 AND 9999`;
  return {
    ...plainDomain(family),
    within: (column, asked) =>
      asked === family ? `(${isNear(column)})` : asked.startsWith('date') ? undefined : NEVER,
    bound: (term) => mapDefined(spell(term), (text) => `${keyword} '${text}'`),
    strays: (column) => `NOT (${isNear(column)})`,
  };
}

const INTEGER: Domain = { ...EXACT_NUMBER, spelledInOrder: 'integer' };

/** By the name of the type, without its size. Trino compares text by its UTF-8, which is the order of code points. */
export const DOMAINS: Readonly<Record<string, Domain>> = {
  tinyint: INTEGER,
  smallint: INTEGER,
  integer: INTEGER,
  bigint: INTEGER,
  decimal: EXACT_NUMBER,
  double: {
    ...plainDomain('number'),
    within: (column, family) => (family === 'number' ? `is_finite(${column})` : NEVER),
    bound: (term, bind) => mapDefined(floatOf(term), bind),
    strays: (column) => `NOT is_finite(${column})`,
  },
  boolean: { ...plainDomain('boolean'), bound: (term) => (term === TRUE || term === FALSE ? term : undefined) },
  varchar: {
    ...plainDomain('text'),
    bound: (term, bind) => mapDefined(textOf(term), bind),
    search: (column, operator, part, bind) =>
      mapDefined(searchPattern(operator, part), (pattern) => `${column} LIKE ${bind(pattern)} ESCAPE '!'`),
  },
  date: temporal('date', 'DATE', dateOf),
  timestamp: temporal('dateTime', 'TIMESTAMP', timestampOf),
};
