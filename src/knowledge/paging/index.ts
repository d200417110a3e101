import { badInput, limitExceeded } from '../../logic/index.js';
import type { Outcome, ReadTransaction } from '../read-transaction.js';
import { BEGINNING, hashOf, readCursor, writeCursor, type Cursor } from './cursor.js';
import { bytesOfRow, type Result, type Row } from './result.js';
import { readWindow, rowsAfter, rowsBesides, type RankedRow, type Window } from './window.js';

export type { Result, Row } from './result.js';

export interface PageRequest {
  readonly first?: number | null | undefined;
  readonly after?: string | null | undefined;
}

export interface PageInfo {
  readonly hasNextPage: boolean;
  readonly endCursor: string | null;
}

export interface Page {
  readonly rows: readonly Row[];
  readonly pageInfo: PageInfo;
}

/** A cursor lists the rows given so far while they are this few, or are one first page of at most the second figure. */
const EARLY_ROWS = 1000;
const EARLY_FIRST_PAGE = 10_000;
const WINDOW_ROWS = 50_000;

/**
 * One page. Stores give rows in no fixed order, and sorting them all would keep a first page from stopping early. So
 * the first pages take rows as they come and the cursor remembers them, and the rest follow in the order of their
 * hashes. A row that is there throughout then comes exactly once, whatever else changes meanwhile.
 */
export async function readPage(
  result: Result,
  request: PageRequest,
  transaction: ReadTransaction,
  outcome: Outcome,
): Promise<Page> {
  const first = request.first ?? undefined;
  const after = request.after ?? undefined;
  const { maxRows } = transaction.limits;
  if (first !== undefined && !(Number.isInteger(first) && first >= 0))
    throw badInput(`"first" must be a whole number, 0 or more, not ${first}`);
  if (first === undefined && after === undefined) return wholeResult(result, transaction);
  const cursor = after === undefined ? BEGINNING : readCursor(after, result.subject);
  const size = Math.min(first ?? Infinity, maxRows);
  const isEarly =
    !result.slice &&
    !cursor.repeats &&
    cursor.early.length + size <= (cursor.early.length ? EARLY_ROWS : EARLY_FIRST_PAGE);
  const found = isEarly
    ? await rowsAsTheyCome(result, cursor, size + 1, transaction)
    : await rowsByRank(result, cursor, size + 1, transaction, outcome);
  if (found.length > size && first !== size) throw tooManyRows(maxRows);
  const page = found.slice(0, size);
  const next = isEarly ? { ...cursor, early: [...cursor.early, ...page.map(({ rank }) => rank)] } : past(page, cursor);
  return {
    rows: page.map(({ row }) => row),
    pageInfo: {
      hasNextPage: found.length > size,
      endCursor: page.length || found.length ? writeCursor(next, result.subject) : (after ?? null),
    },
  };
}

async function wholeResult(result: Result, { limits, memory }: ReadTransaction): Promise<Page> {
  const rows: Row[] = [];
  for await (const batch of result.read()) {
    if (rows.length + batch.length > limits.maxRows) throw tooManyRows(limits.maxRows);
    let bytes = 0;
    for (const row of batch) {
      bytes += bytesOfRow(row);
      rows.push(row);
    }
    memory.charge(bytes);
  }
  return { rows, pageInfo: { hasNextPage: false, endCursor: null } };
}

async function rowsAsTheyCome(
  result: Result,
  cursor: Cursor,
  count: number,
  transaction: ReadTransaction,
): Promise<RankedRow[]> {
  const found: RankedRow[] = [];
  for await (const rows of rowsBesides(result.read(cursor.early.length + count), cursor.early, transaction.deadline)) {
    const taken = rows.slice(0, count - found.length);
    transaction.memory.charge(taken.reduce((sum, { row }) => sum + bytesOfRow(row), 0));
    if (found.push(...taken) === count) break;
  }
  return found;
}

async function rowsByRank(
  result: Result,
  cursor: Cursor,
  count: number,
  transaction: ReadTransaction,
  outcome: Outcome,
): Promise<RankedRow[]> {
  const windows = transaction.run.pages?.cache;
  const key = `rows ${result.stamp ?? transaction.version} ${hashOf(cursor.early.join())} ${result.subject}`;
  const isStart = !cursor.repeats && !cursor.early.length;
  const kept = isStart ? undefined : windows?.get<Window>(key);
  const rows = kept && rowsAfter(kept, cursor, count);
  if (rows) {
    outcome.report.step('rows kept from the page before');
    return rows;
  }
  const window = await readWindow(result, cursor, isStart ? count : Math.max(count, WINDOW_ROWS), transaction);
  // A page from the cache would lack the warnings.
  if (!isStart && outcome.complete && !outcome.warnings.size) windows?.set(key, window);
  transaction.memory.charge(window.bytes);
  return window.rows.slice(0, count);
}

function past(page: readonly RankedRow[], cursor: Cursor): Cursor {
  const rank = page.at(-1)?.rank ?? cursor.rank;
  const repeats = page.filter((row) => row.rank === rank).length + (rank === cursor.rank ? cursor.repeats : 0);
  return { early: cursor.early, rank, repeats };
}

function tooManyRows(maxRows: number): Error {
  return limitExceeded('limits.maxRows', `The result has more than ${maxRows} rows. Ask for pages with "first"`);
}
