import { isVariable, type Term, type Variable } from './term.js';

/**
 * `same` and `different` are DLGP's `=` and `!=`: they test the identity of terms. The rest have SPARQL's meanings.
 * `in` tests its first argument against the others, and `cast` takes a value and the name of a datatype.
 * `idiv` divides whole numbers and rounds towards zero, and `iri` may take a base.
 * `compare` applies the comparison that its third argument spells, but never between a date and a date-time.
 * `bucket` takes a date or a time, a unit and a time zone, and gives the start of that unit.
 * `bnode` is the unknown that belongs to a text. `rand` and `struuid` are new in each row, so they stand only in an `extend`.
 * `position` is the place of its first argument among the others, from 0. `member` takes the text of a JSON value, a type and a path.
 * `some` takes the text of a JSON list, the datatype of its strings, and a condition in which `item` stands for each item.
 */
export const OPERATORS = [
  ...['same', 'different', '=', '!=', '<', '<=', '>', '>=', 'in', 'and', 'or', 'not', 'bound', 'if', 'coalesce'],
  ...['+', '-', '*', '/', 'mod', 'idiv', 'abs', 'ceil', 'floor', 'round'],
  ...['str', 'lang', 'langmatches', 'datatype', 'iri', 'strdt', 'strlang', 'cast'],
  ...['isiri', 'isblank', 'isliteral', 'isnumeric'],
  ...['strlen', 'substr', 'ucase', 'lcase', 'concat', 'contains', 'strstarts', 'strends', 'strbefore', 'strafter'],
  ...['regex', 'replace', 'encode_for_uri', 'year', 'month', 'day', 'hours', 'minutes', 'seconds'],
  ...['tz', 'timezone', 'md5', 'sha1', 'sha256', 'sha384', 'sha512', 'compare', 'bnode', 'rand', 'struuid'],
  ...['position', 'member', 'some', 'item', 'bucket'],
] as const;

export type Operator = (typeof OPERATORS)[number];

export interface Call {
  readonly operator: Operator;
  readonly args: readonly Expression[];
}

/** A constant, a variable, or an operator applied to expressions. */
export type Expression = Term | Call;

export function call(operator: Operator, ...args: Expression[]): Call {
  return { operator, args };
}

export const ITEM: Call = call('item');

export function expressionVariables(expression: Expression): Variable[] {
  if (typeof expression === 'string') return isVariable(expression) ? [expression] : [];
  return [...new Set(expression.args.flatMap(expressionVariables))];
}

/** Whether it gives a new value each time, so that it must be worked out once for every row. */
export function isRandom(expression: Expression): boolean {
  return typeof expression !== 'string' && (expression.operator === 'rand' || expression.operator === 'struuid');
}

/** The expression as a plan shows it. */
export function expressionText(expression: Expression): string {
  if (typeof expression === 'string') return expression;
  const args = expression.args.map(expressionText);
  const symbol =
    expression.operator === 'same' ? '=' : expression.operator === 'different' ? '!=' : expression.operator;
  return args.length === 2 && !/^[a-z]/.test(symbol) ? args.join(` ${symbol} `) : `${symbol}(${args.join(', ')})`;
}
