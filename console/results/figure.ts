import type { Answers, Prefixes, Tile } from '../api/types.js';
import { isSparql } from '../editor/language.js';
import { numberOf, termLabel } from '../terms.js';
import { counted, formatNumber } from '../ui/wording.js';
import { numberWriter } from './numbers.js';

export interface Figure {
  readonly text: string;
  /** What the text is, where that could be mistaken. */
  readonly caption?: string;
  readonly exact?: string;
  /** False for a count of answers. */
  readonly isValue: boolean;
}

const AGGREGATE = /\b(?:count|sum|avg|min|max|sample|group_concat)\s*\(/i;

/** Whether the query's own rows are aggregates. */
export function aggregates(query: string): boolean {
  const head = query.replace(/^\s*[%#].*/gm, '').split(isSparql(query) ? '{' : ':-')[0] ?? '';
  return AGGREGATE.test(head) || /\bgroup\s+by\b[^}]*$/i.test(query);
}

/** Whether the query is written to give one value, whatever the data. */
function asksOneValue(query: string, { columns, isOneValue }: Answers): boolean {
  if (isOneValue !== undefined || columns.length !== 1) return isOneValue ?? false;
  return /\blimit\s+1\b[^}]*$/i.test(query) || (aggregates(query) && !/\bgroup\s+by\b[^}]*$/i.test(query));
}

/**
 * What a number tile shows. A tile that does not say whether it wants the value or the count, and whose query does not
 * show it, gets the value of a single number, as it always has. A count of numbers then carries its word.
 */
export function figureOf(answers: Answers, { query = '', shows, format }: Partial<Tile>, prefixes: Prefixes): Figure {
  const { columns, rows, count = rows.length, pageInfo, complete, warnings } = answers;
  const value = rows[0]?.[0] ?? null;
  const isOne = rows.length === 1 && !pageInfo.hasNextPage;
  if (warnings.some((warning) => warning.includes('knows the predicate')) && (value === null || value === '0'))
    return { text: '–', isValue: asksOneValue(query, answers) };
  const isOfNumbers = columns.length === 1 && numberOf(value) !== undefined;
  const wantsValue = shows ? shows === 'VALUE' : asksOneValue(query, answers) || (isOfNumbers && isOne);
  if (!wantsValue) {
    const atLeast = !complete || (answers.count === undefined && pageInfo.hasNextPage) ? '+' : '';
    const text = `${format ? numberWriter([count], format)(count) : formatNumber(count)}${atLeast}`;
    return { text: !shows && isOfNumbers ? `${text} answers` : text, isValue: false };
  }
  if (rows.length && !isOne)
    return { text: '–', caption: `${counted(count, 'answer')}, where one is expected`, isValue: true };
  if (value === null) return { text: '–', caption: 'no value', isValue: true };
  if (numberOf(value) === undefined) return { text: termLabel(value, prefixes), exact: value, isValue: true };
  return { text: numberWriter([value], format)(value), exact: value, isValue: true };
}
