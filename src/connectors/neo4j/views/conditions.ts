import type { ColumnFilter, SourceValue } from '../../../store/view/index.js';
import { UNSEARCHABLE, toCypher } from './values.js';

/** A test on a column, given the expression that the column returns. */
export interface Condition {
  readonly column: string;
  on(expression: string): string;
}

/** Collects the parameters of a statement, under names that no view uses. */
export class Parameters {
  readonly values: Record<string, unknown> = {};
  private count: number = 0;

  add(value: unknown): string {
    const name = `bering_${this.count++}`;
    this.values[name] = value;
    return `$${name}`;
  }
}

/**
 * That the column has one of the values; none if Cypher cannot test that. Unless `maySeek`, it is written so that
 * Neo4j uses no index for it: given two lists to seek, it would try every pair.
 */
export function amongValues(
  column: string,
  values: readonly SourceValue[],
  maySeek: boolean,
  parameters: Parameters,
): Condition[] {
  const list = [...new Set(values)].map(toCypher).filter((value) => value !== undefined);
  return list.includes(UNSEARCHABLE) ? [] : [amongList(column, parameters.add(list), maySeek)];
}

export function amongList(column: string, list: string, maySeek: boolean): Condition {
  return { column, on: (value) => (maySeek ? `(${value}) IN ${list}` : `coalesce((${value}) IN ${list}, false)`) };
}

/** A list or a map counts as its JSON text, which Cypher does not see, so a test on text must let those pass. */
export function passingFilter({ column, operator, value }: ColumnFilter, parameters: Parameters): Condition[] {
  const compare = { strstarts: 'STARTS WITH', contains: 'CONTAINS' }[operator as string] ?? operator;
  const isExact = typeof value === 'number' || (operator === 'strstarts' && /^[^[{]/.test(value));
  // Beyond this, orders by code point and by UTF-16 unit differ.
  if (typeof value === 'string' && compare === operator && /[\uD800-\uFFFF]/.test(value)) return [];
  const parameter = parameters.add(value);
  // The list hides the expression's type from Neo4j, which would refuse to compare a known number with text.
  const on = (expression: string): string =>
    isExact && /^[\w`]+\.[\w`]+$/.test(expression)
      ? `${expression} ${compare} ${parameter}`
      : `coalesce([${expression}, null, 0, ''][0] ${compare} ${parameter}, true)`;
  return [{ column, on }];
}
