import { FALSE, TRUE, isNumber, isText, lexicalOf, numberTerm, type Term } from '../../../logic/index.js';
import {
  ALWAYS,
  INEXACT,
  NEVER,
  familyOf,
  type BindValue,
  type Domain,
  type NativeType,
} from '../../../store/view/index.js';
import { toCypher } from './values.js';

/** Fails the statement, at a value that Cypher cannot treat as its term is treated. The gateway then does the work. */
export const GIVE_UP = '1 / $bering_zero';

/** These are read as their JSON text, which Cypher does not see. */
const JSON_TYPES = 'LIST<ANY> | POINT';
/** Cypher orders text by UTF-16 unit, which puts these characters after those that take two units. */
const ABOVE_SURROGATES = String.raw`(?s).*[\uE000-\uFFFF].*`;
const OPERATORS = { strstarts: 'STARTS WITH', strends: 'ENDS WITH', contains: 'CONTAINS' };

function literalOf(term: Term, bind: BindValue): string | undefined {
  const family = familyOf(term);
  if (term === TRUE || term === FALSE) return term;
  if (isText(term)) return /\p{Surrogate}/u.test(lexicalOf(term)) ? undefined : bind(lexicalOf(term));
  if (isNumber(term)) {
    if (/^-?\d{1,18}$/.test(term)) return bind(BigInt(term));
    return numberTerm(Number(term)) === term ? bind(Number(term)) : undefined;
  }
  const lexical = family?.startsWith('date') ? lexicalOf(term) : '';
  if (family === 'date') return /^\d{4}-\d\d-\d\d$/.test(lexical) ? `date(${bind(lexical)})` : undefined;
  if (!/^\d{4}-.*:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)?$/.test(lexical)) return undefined;
  return `${/(?:Z|[+-]\d\d:\d\d)$/.test(lexical) ? 'datetime' : 'localdatetime'}(${bind(lexical)})`;
}

/** Hides an expression's type from Neo4j, which would refuse to compare a known number with text. */
const untyped = (value: string): string => `[${value}, null, 0, ''][0]`;
const inUtc = (value: string): string => `datetime({datetime: ${value}, timezone: 'UTC'})`;

/** Cypher puts text before numbers, so a value sorts by the place of its family first. The value itself comes last. */
function sortable(x: string): string {
  return `CASE WHEN ${x} IS NULL THEN null
    WHEN ${x} IS :: INTEGER OR ${x} IS :: FLOAT AND ${x} - ${x} = 0 THEN [0, ${x}]
    WHEN ${x} IS :: STRING THEN [3, CASE WHEN ${x} =~ '${ABOVE_SURROGATES}' THEN ${GIVE_UP} ELSE ${x} END] WHEN ${x} IS :: BOOLEAN THEN [1, ${x}]
    WHEN ${x} IS :: DATE THEN [2, datetime({date: ${x}, timezone: 'UTC'}), toString(${x}), ${x}]
    WHEN ${x} IS :: LOCAL DATETIME | ZONED DATETIME THEN [2, ${inUtc(x)}, toString(${x}), ${x}]
    ELSE [${GIVE_UP}] END`.replace(/\s*\n\s*/g, ' ');
}

/** A property may hold any type. Cypher's own comparisons have no value between two families, as those of terms. */
const PROPERTY: Domain = {
  identity: (column) => column,
  within: (column, family) => (family === 'text' ? `${column} IS :: STRING | ${JSON_TYPES}` : undefined),
  compare(column, operator, term, bind) {
    const [family, literal] = [familyOf(term), literalOf(term, bind)];
    const test = `${column} ${operator} ${literal}`;
    if (literal === undefined) return undefined;
    if (/[<>]/.test(operator) && /[\uD800-\uFFFF]/.test(term)) return undefined;
    if (family === 'number') return `(${test} AND NOT ${column} IN [Infinity, -Infinity])`;
    if (family === 'text')
      return `CASE WHEN ${column} IS :: ${JSON_TYPES} AND ${column} IS NOT NULL THEN ${GIVE_UP} = 0 ELSE ${test} END`;
    if (family !== 'dateTime') return test;
    return `CASE WHEN ${column} IS :: LOCAL DATETIME | ZONED DATETIME AND ${column} IS NOT NULL THEN ${inUtc(column)} ${operator} ${inUtc(literal)} END`;
  },
  sortable,
  defeatsIndex: true,
  bound(term, bind) {
    const literal = literalOf(term, bind);
    if (literal && isNumber(term)) return `[0, ${literal}]`;
    if (literal && isText(term) && !/[\uE000-\uFFFF]/.test(term)) return `[3, ${literal}]`;
    return literal && sortable(untyped(literal));
  },
  search(column, operator, part, bind) {
    if (/\p{Surrogate}/u.test(part)) return undefined;
    const test = `${column} ${OPERATORS[operator]} ${bind(part)}`;
    if (operator === 'strstarts' && !/^[[{]/.test(part)) return test;
    return `CASE WHEN ${column} IS :: ${JSON_TYPES} AND ${column} IS NOT NULL THEN ${GIVE_UP} = 0 ELSE ${test} END`;
  },
  extreme: (column, operator) => `last(${operator}(${sortable(column)}))`,
  sum: (column) => `CASE WHEN sum(${column}) IS :: INTEGER THEN sum(${column}) ELSE '${INEXACT}' END`,
};

const accepts: NativeType['accepts'] = (value) => toCypher(value) !== undefined;

/** `family` names the property. Unless it is uniform, it may hold both 7 and "7", or NaN, which equals nothing. */
export function propertyType(family: string, isUniform: boolean): NativeType {
  const spellingFamily = isUniform ? family : undefined;
  return { name: '', family, spellingFamily, unjoinable: !isUniform, domain: PROPERTY, accepts };
}

/** All of one database have the same length up to their last number, so they sort as their IRIs do. */
export const ELEMENT_ID: NativeType = {
  name: '',
  family: 'element',
  spellingFamily: 'element',
  accepts: (value) => typeof value === 'string' && accepts(value),
  domain: {
    identity: (column) => column,
    within: (_, family) => (family === 'text' ? ALWAYS : NEVER),
    sortable: (column) => column,
    bound: (term, bind) => (isText(term) ? literalOf(term, bind) : undefined),
    spelledInOrder: 'fixed',
  },
};

export const COUNT: NativeType = {
  name: '',
  family: 'count',
  spellingFamily: 'count',
  accepts: (value) => typeof value === 'bigint',
  domain: {
    identity: (column) => column,
    within: (_, family) => (family === 'number' ? ALWAYS : NEVER),
    sortable: (column) => column,
    bound: (term, bind) => (isNumber(term) ? literalOf(term, bind) : undefined),
  },
};
