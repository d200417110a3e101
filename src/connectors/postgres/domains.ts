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
  timeOf,
  timestampOf,
} from '../sql/index.js';

/** How a column's text is compared. */
export type TextOrder = 'code points' | 'locale' | 'other encoding' | 'nondeterministic';

const UUID = /^"[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}"$/;

const EXACT_NUMBER: Domain = {
  ...plainDomain('number'),
  bound: (term, bind) => mapDefined(decimalOf(term), (numeral) => bind({ term: numeral })),
  sum: (column) => `coalesce(sum(${column}), 0)`,
};

/** NaN and the infinities are no numbers among terms. They sort after all numbers, so only the negative one strays. */
function withInfinities(domain: Domain, limit: (sign: string) => string): Domain {
  return {
    ...domain,
    within: (column, family) =>
      family === 'number' ? `(${column} > ${limit('-')} AND ${column} < ${limit('')})` : NEVER,
    strays: (column) => `${column} <= ${limit('-')}`,
  };
}

const DOUBLE: Domain = withInfinities(
  {
    ...plainDomain('number'),
    bound: (term, bind) => mapDefined(floatOf(term), (float) => `${bind(float)}::float8`),
    // The text is the shortest spelling, which is the term. A direct cast would round to 15 digits.
    sum: (column) => `coalesce(sum(${column}::text::numeric), 0)`,
  },
  (sign) => `'${sign}Infinity'`,
);

const asDouble = (column: string): string => `${column}::text::float8`;

/** The infinities, and the years before 1 or after 9999, are read as text. */
function temporal(family: TermFamily, spell: typeof dateOf): Domain {
  const isNear = (column: string): string => `(${column} >= '0001-01-01' AND ${column} < '10000-01-01')`;
  return {
    ...plainDomain(family),
    within: (column, asked) =>
      asked === family ? isNear(column) : asked === 'number' || asked === 'boolean' ? NEVER : undefined,
    bound: (term, bind) => mapDefined(spell(term), bind),
    strays: (column) => `NOT ${isNear(column)}`,
  };
}

function like(cast: string): Domain['search'] {
  return (column, operator, part, bind) =>
    mapDefined(searchPattern(operator, part), (pattern) => `${column}${cast} LIKE ${bind(pattern)} ESCAPE '!'`);
}

const TEXT: Domain = {
  ...plainDomain('text'),
  bound: (term, bind) => mapDefined(textOf(term), bind),
  search: like(''),
};

const TEXTS: Readonly<Record<TextOrder, Domain | undefined>> = {
  'code points': TEXT,
  locale: {
    ...TEXT,
    sortable: (column) => `${column} COLLATE "C"`,
    defeatsIndex: true,
    extreme: (column, operator) => `${operator}(${column} COLLATE "C")`,
  },
  'other encoding': {
    ...TEXT,
    sortable: (column) => `convert_to(${column}, 'UTF8')`,
    defeatsIndex: true,
    bound: (term, bind) => mapDefined(textOf(term), (text) => bind(Buffer.from(text))),
    extreme: undefined,
  },
  nondeterministic: undefined,
};

/** By the name of the type that keys are cast to. */
const DOMAINS: Readonly<Record<string, Domain>> = {
  int8: { ...EXACT_NUMBER, spelledInOrder: 'integer' },
  numeric: withInfinities(EXACT_NUMBER, (sign) => `${sign}1e9999`),
  float8: DOUBLE,
  float4: { ...DOUBLE, identity: asDouble, identityType: 'float8', sortable: asDouble, defeatsIndex: true },
  bool: {
    ...plainDomain('boolean'),
    bound: (term) => (term === TRUE || term === FALSE ? term : undefined),
    extreme: (column, operator) => `${operator === 'min' ? 'bool_and' : 'bool_or'}(${column})`,
  },
  uuid: {
    ...plainDomain('text'),
    bound: (term, bind) => (UUID.test(term) ? bind(textOf(term)) : undefined),
    search: like('::text'),
    extreme: (column, operator) => `${operator}(${column}::text COLLATE "C")::uuid`,
    spelledInOrder: 'fixed',
  },
  date: temporal('date', dateOf),
  timestamp: temporal('dateTime', timestampOf),
  timestamptz: temporal('dateTime', timestampOf),
  // The end of the day is read as text.
  time: {
    ...plainDomain('time'),
    within: (column, family) => (family === 'time' ? `${column} < '24:00'` : family === 'text' ? undefined : NEVER),
    bound: (term, bind) => mapDefined(timeOf(term), bind),
    strays: (column) => `${column} = '24:00'`,
  },
  bytea: { ...plainDomain(undefined), extreme: undefined },
};

export function domainOf(name: string, order: TextOrder): Domain | undefined {
  return name === 'text' ? TEXTS[order] : DOMAINS[name];
}
