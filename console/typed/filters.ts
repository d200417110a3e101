import { ApiError } from '../api/error.js';
import type { Field, Filter, Type } from '../api/types.js';
import { EnumValue } from './document.js';
import { fieldsAlong, inWords, isDate, leafOf } from './fields.js';
import { valueFrom } from './values.js';

const WORDS: Readonly<Record<string, string>> = {
  eq: 'is',
  ne: 'is not',
  contains: 'contains',
  startsWith: 'starts with',
  endsWith: 'ends with',
  gte: 'is at least',
  lte: 'is at most',
  gt: 'is more than',
  lt: 'is less than',
};
const DATE_WORDS: Readonly<Record<string, string>> = {
  gte: 'is on or after',
  lte: 'is on or before',
  gt: 'is after',
  lt: 'is before',
};
const SEARCHES = ['contains', 'startsWith', 'endsWith'];

/** The conditions that the field takes, each with its words. */
export function operatorsOf(field: Field): [operator: string, words: string][] {
  const offered = Object.entries({ ...WORDS, ...(isDate(field) && DATE_WORDS) });
  return [
    ...offered.filter(([name]) => field.operators.includes(name)),
    ['missing', 'is missing'],
    ['present', 'has a value'],
  ];
}

export function takesValue(operator: string): boolean {
  return operator !== 'missing' && operator !== 'present';
}

export function isComplete({ path, operator, value }: Filter, type: Type, types: readonly Type[]): boolean {
  return leafOf(type, path, types) !== undefined && (value !== '' || !takesValue(operator));
}

export function isFilter(value: unknown): value is Filter {
  const { path, operator, value: operand } = (value ?? {}) as Record<string, unknown>;
  return isPath(path) && typeof operator === 'string' && typeof operand === 'string';
}

export function isPath(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === 'string');
}

/** The `where` in which all the conditions hold; undefined for none. */
export function allOf(conditions: readonly unknown[]): unknown {
  return conditions.length > 1 ? { and: conditions } : conditions[0];
}

/** A filter as a `where`. Through a list it asks for some item. */
export function conditionOf({ path, operator, value }: Filter, type: Type, types: readonly Type[]): unknown {
  const fields = fieldsAlong(type, path, types);
  const leaf = fields.at(-1);
  if (!leaf || !operatorsOf(leaf).some(([name]) => name === operator))
    throw new ApiError(`A filter on ${path.map(inWords).join(' › ')} cannot ask for “${operator}”.`, 'BAD_INPUT');
  const test = takesValue(operator) ? comparison(leaf, operator, value) : { isNull: false };
  const holds = fields.reduceRight<unknown>(
    (inner, { filter, many }) => ({ [filter]: many ? { some: inner } : inner }),
    test,
  );
  if (operator !== 'missing') return holds;
  return fields.length === 1 && !leaf.many ? { [leaf.filter]: { isNull: true } } : { not: holds };
}

export function comparison(field: Field, operator: string, text: string): object {
  if (SEARCHES.includes(operator))
    return { [operator]: text, ignoreCase: field.operators.includes('ignoreCase') || undefined };
  const value = valueFrom(text, field);
  if (field.type === 'KbDateTime' && text.trim().length === 10) return wholeDay(operator, value as string);
  if (typeof value === 'object')
    throw new ApiError('A filter compares with a text, a number or a truth value.', 'BAD_INPUT');
  return { [operator]: field.choices ? new EnumValue(value as string) : value };
}

/** Whoever writes a day without a time means all of it. */
function wholeDay(operator: string, start: string): object {
  const next = new Date(Date.parse(`${start}Z`) + 86_400_000).toJSON()?.slice(0, 19) ?? start;
  if (operator === 'eq') return { gte: start, lt: next };
  if (operator === 'ne') throw new ApiError('“Is not” needs a time of day as well.', 'BAD_INPUT');
  return { lte: { lt: next }, gt: { gte: next } }[operator] ?? { [operator]: start };
}
