import { MAX_BATCH } from '../../../store/index.js';
import { naturalTerm, type SourceRow } from '../../../store/view/index.js';
import type { RowQuery } from './database.js';

/** Two ways to run one query. */
export interface Runner {
  /** The first rows, by a statement that holds nothing open afterwards. Undefined if it was given up. */
  first(limit: number): Promise<readonly SourceRow[] | undefined>;
  /** All the rows, through a cursor. */
  all(): AsyncIterable<readonly SourceRow[]>;
}

/**
 * Most results are small, or only their start is read, and a cursor is dear. So the query runs with a LIMIT first.
 * Only a reader that wants more than that has it run again, without the rows that it has had.
 */
export async function* inStages(
  { wanted, expectedRows }: RowQuery,
  runner: Runner,
  maxLimit: number = MAX_BATCH,
): AsyncIterable<readonly SourceRow[]> {
  const limits = wanted !== undefined && wanted < maxLimit ? [Math.max(2, Math.ceil(wanted))] : [];
  if (expectedRows < maxLimit * 4) limits.push(maxLimit);
  let given: readonly SourceRow[] = [];
  for (const limit of limits) {
    const rows = await runner.first(limit);
    if (!rows) break;
    const fresh = given.length ? without(given)(rows) : rows;
    yield fresh;
    if (rows.length < limit) return;
    given = given.concat(fresh);
  }
  const unseen = without(given);
  for await (const rows of runner.all()) yield unseen(rows);
}

/** Drops each of the given rows once. They mostly come first again, so that the later rows need no test. */
function without(given: readonly SourceRow[]): (rows: readonly SourceRow[]) => readonly SourceRow[] {
  const keyOf = (row: SourceRow): string => row.map((value) => (value === null ? '' : naturalTerm(value))).join('\n');
  const counts = new Map<string, number>();
  for (const key of given.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const isNew = (row: SourceRow): boolean => {
    const key = keyOf(row);
    const count = counts.get(key);
    if (count === 1) counts.delete(key);
    else if (count) counts.set(key, count - 1);
    return !count;
  };
  return (rows) => (counts.size ? rows.filter(isNew) : rows);
}
