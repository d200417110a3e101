import { sortPausing } from '../../query/index.js';
import type { Deadline } from '../../store/index.js';
import type { ReadTransaction } from '../read-transaction.js';
import { hashOf, type Cursor } from './cursor.js';
import { bytesOfRow, type Result, type Row } from './result.js';

export interface RankedRow {
  /** Its place in an ordered result, and otherwise its hash. */
  readonly rank: number;
  readonly row: Row;
}

/** The next rows of a walk by rank. It is read once for many pages. */
export interface Window {
  /** The cursor that it starts at. */
  readonly from: Cursor;
  readonly rows: readonly RankedRow[];
  readonly isLast: boolean;
  readonly bytes: number;
}

/** Hashed in about a millisecond. */
const CHARACTERS_AT_ONCE = 256 * 1024;

/** The rows that are not among the hashes, each hash taking out one row. */
export async function* rowsBesides(
  batches: AsyncIterable<Row[]>,
  hashes: readonly number[],
  deadline: Deadline,
): AsyncIterable<RankedRow[]> {
  const left = new Map<number, number>();
  for (const hash of hashes) left.set(hash, (left.get(hash) ?? 0) + 1);
  let hashed = 0;
  for await (const rows of batches) {
    const fresh: RankedRow[] = [];
    for (const row of rows) {
      const text = row.join('\n');
      if ((hashed += text.length) > CHARACTERS_AT_ONCE) {
        hashed = 0;
        await deadline.pause();
      }
      const rank = hashOf(text);
      const count = left.get(rank);
      if (count) left.set(rank, count - 1);
      else fresh.push({ rank, row });
    }
    yield fresh;
  }
}

export async function readWindow(
  result: Result,
  from: Cursor,
  size: number,
  transaction: ReadTransaction,
): Promise<Window> {
  const memory = transaction.memory.child();
  const charge = (rows: readonly RankedRow[]): number => {
    const bytes = rows.reduce((sum, { row }) => sum + bytesOfRow(row), 0);
    memory.charge(bytes);
    return bytes;
  };
  const most = from.repeats + size + 1;
  const lowest = async (rows: RankedRow[]): Promise<RankedRow[]> =>
    (await sortPausing(rows, (a, b) => a.rank - b.rank, transaction.deadline)).slice(0, most);
  try {
    let rows: RankedRow[] = [];
    if (result.slice) {
      for await (const batch of result.slice(from.rank, most)) {
        const ranked = batch.map((row, i) => ({ rank: from.rank + rows.length + i, row }));
        charge(ranked);
        rows.push(...ranked);
      }
    } else {
      let ceiling = Infinity;
      for await (const batch of rowsBesides(result.read(), from.early, transaction.deadline)) {
        const near = batch.filter(({ rank }) => rank >= from.rank && rank <= ceiling);
        if (ceiling === Infinity) charge(near);
        if (rows.push(...near) < 2 * most) continue;
        rows = await lowest(rows);
        ceiling = rows.at(-1)!.rank;
      }
      rows = await lowest(rows);
    }
    const given = rows.filter(({ rank }, i) => rank === from.rank && i < from.repeats).length;
    memory.release();
    return { from, rows: rows.slice(given), isLast: rows.length < most, bytes: charge(rows) };
  } finally {
    memory.release();
  }
}

/** The next `count` rows after the cursor, or all that are left. Undefined if the window does not hold them. */
export function rowsAfter(window: Window, cursor: Cursor, count: number): RankedRow[] | undefined {
  const { from, rows, isLast } = window;
  if (cursor.rank < from.rank || (cursor.rank === from.rank && cursor.repeats < from.repeats)) return undefined;
  let start = 0;
  for (let end = rows.length; start < end;) {
    const middle = (start + end) >> 1;
    if (rows[middle]!.rank < cursor.rank) start = middle + 1;
    else end = middle;
  }
  let given = cursor.repeats - (cursor.rank === from.rank ? from.repeats : 0);
  while (given-- > 0 && rows[start]?.rank === cursor.rank) start++;
  return isLast || start + count <= rows.length ? rows.slice(start, start + count) : undefined;
}
