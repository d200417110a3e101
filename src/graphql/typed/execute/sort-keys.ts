import type { ReadTransaction } from '../../../knowledge/index.js';
import { sortKey, type SortKey, type Term } from '../../../logic/index.js';
import type { Listing } from './listing.js';
import { Parents } from './parents.js';
import { keyOf, type Comparator, type Rank } from './ranking.js';
import { readSingleValues } from './single-values.js';

/** With fewer items to each one that is wanted, it is quicker to read all their keys at once. */
const CROWD = 8;

/**
 * Reads the sort keys of the items. Where only the `first` after a rank are wanted, the first key alone rules out most
 * of them: these get no rank, and their other keys are not read.
 */
export async function readRanks(
  transaction: ReadTransaction,
  { sorts, compare }: Listing,
  items: readonly Term[],
  first: number,
  after: Rank | undefined,
): Promise<(item: Term) => Rank | undefined> {
  const read = async (sort: Listing['sorts'][number], objects: Parents): Promise<readonly (Term | null)[]> =>
    sort ? (await readSingleValues(transaction, sort, objects)).values : objects.ids;
  let objects = Parents.of(items);
  let leading: readonly (Term | null)[] | undefined;
  if (items.length > CROWD * (first + 1)) {
    const values = await read(sorts[0], objects);
    // One more than is wanted, to tell that there is a next page.
    const contending = contenders(values, first + 1, compare, after);
    objects = Parents.of(objects.ids.filter((_, row) => contending.has(values[row]!)));
    leading = values.filter((value) => contending.has(value));
  }
  const columns = await Promise.all(sorts.map((sort, i) => (!i && leading) || read(sort, objects)));
  return (item: Term): Rank | undefined => {
    const row = objects.rowOf(item) as number | undefined;
    if (row === undefined) return undefined;
    const rank: (SortKey | null)[] = columns.map((column) => keyOf(column[row]!));
    rank.push(sortKey(item));
    return rank;
  };
}

/** The values of the first key that the first `count` items after the rank can have. */
function contenders(
  values: readonly (Term | null)[],
  count: number,
  compare: Comparator,
  after: Rank | undefined,
): Set<Term | null> {
  const counts = new Map<Term | null, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const contending = new Set<Term | null>();
  let best: Rank[] = [];
  let worst: Rank | undefined;
  for (const value of counts.keys()) {
    const rank = [keyOf(value)];
    const side = after ? compare(rank, after) : 1;
    if (side === 0) contending.add(value);
    if (side <= 0 || (worst && compare(rank, worst) > 0) || best.push(rank) < 2 * count) continue;
    best = best.sort(compare).slice(0, count);
    worst = best.at(-1);
  }
  for (const [key] of best.sort(compare)) {
    if (count <= 0) break;
    contending.add(key?.term ?? null);
    count -= counts.get(key?.term ?? null)!;
  }
  return contending;
}
