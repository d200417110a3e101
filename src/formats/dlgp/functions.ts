import type { Aggregate, Operator } from '../../logic/index.js';

/** The comparisons, longest symbol first. */
export const COMPARISONS: ReadonlyMap<string, Operator> = new Map([
  ['!=', 'different'],
  ['<=', '<='],
  ['>=', '>='],
  ['=', 'same'],
  ['<', '<'],
  ['>', '>'],
]);

export interface Signature {
  readonly operator: Operator;
  readonly least: number;
  readonly most: number;
}

function taking(least: number, most: number, operators: readonly Operator[]): [string, Signature][] {
  return operators.map((operator) => [operator, { operator, least, most }]);
}

/** The operators that are written as calls, by name. */
export const FUNCTIONS: ReadonlyMap<string, Signature> = new Map([
  ...taking(1, 1, ['not', 'bound', 'abs', 'ceil', 'floor', 'round', 'str', 'lang', 'datatype', 'iri']),
  ...taking(1, 1, ['isiri', 'isblank', 'isliteral', 'isnumeric', 'strlen', 'ucase', 'lcase', 'encode_for_uri']),
  ...taking(1, 1, ['year', 'month', 'day', 'hours', 'minutes', 'seconds', 'tz', 'timezone']),
  ...taking(1, 1, ['md5', 'sha1', 'sha256', 'sha384', 'sha512']),
  ...taking(2, 2, ['mod', 'idiv', 'langmatches', 'strdt', 'strlang', 'cast']),
  ...taking(2, 2, ['contains', 'strstarts', 'strends', 'strbefore', 'strafter']),
  ...taking(2, 3, ['substr', 'regex']),
  ...taking(3, 3, ['if']),
  ...taking(3, 4, ['replace']),
  ...taking(0, Infinity, ['concat', 'coalesce']),
  ...taking(1, Infinity, ['in']),
  ...taking(2, Infinity, ['and', 'or']),
  ['equal', { operator: '=', least: 2, most: 2 }],
  ['unequal', { operator: '!=', least: 2, most: 2 }],
]);

/** The functions that give true or false. `f(…) = true` is read as the condition `f(…)`, which a store can be asked for. */
export const TESTS: ReadonlySet<Operator> = new Set<Operator>([
  ...(['=', '!=', 'in', 'and', 'or', 'not', 'bound', 'isiri', 'isblank', 'isliteral', 'isnumeric'] as const),
  ...(['langmatches', 'contains', 'strstarts', 'strends', 'regex'] as const),
]);

/** They stand in heads. */
export const AGGREGATES: readonly Aggregate['operator'][] = ['count', 'sum', 'avg', 'min', 'max'];
