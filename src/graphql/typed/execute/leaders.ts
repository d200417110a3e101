import type { ReadTransaction } from '../../../knowledge/index.js';
import {
  atomsOf,
  compareSortKeys,
  predicateKey,
  predicateOf,
  sortKey,
  type Algebra,
  type SortKey,
  type Term,
} from '../../../logic/index.js';
import { bidOf, columnOf, readersOf } from '../../../query/index.js';
import { MAX_BATCH } from '../../../store/index.js';
import { readLists, type Listing } from './listing.js';
import { Parents } from './parents.js';
import type { Ranking } from './ranking.js';
import { comparable } from '../schema/scalars.js';
import type { SingleValues } from './single-values.js';

/** Some of the greatest values may belong to objects of other classes. */
const SPARE = 16;

/**
 * The top of a whole class in a descending order, from one pass over the sort field and none over the class.
 * Undefined where that is no gain or does not settle it. An ascending order starts with the objects that have no value,
 * which only the class can tell.
 */
export async function readLeaders(transaction: ReadTransaction, listing: Listing): Promise<Ranking | undefined> {
  const { first, sorts, descending, algebra } = listing;
  const [sort] = sorts;
  const wanted = 2 * first + SPARE;
  if (!sort || !descending[0]) return undefined;
  const [members, values] = [sizeOf(algebra, transaction), sizeOf(sort.algebra, transaction)];
  if (!(members > 2 * wanted && values < 2 * members)) return undefined;
  const { objects, least } = await greatestValues(transaction, sort, wanted);
  if (!least) return undefined;
  const { lists } = await readLists(transaction, listing, { among: Parents.of(objects) });
  const { ranks, offered } = lists[0]!;
  const last = ranks.at(-1)?.[0];
  return offered > first && last && compareSortKeys(last, least) >= 0 ? lists[0] : undefined;
}

/** The stores' estimate for a query that reads just one stated predicate, and otherwise NaN. */
function sizeOf(algebra: Algebra, { roleContext, run }: ReadTransaction): number {
  const [atom, other] = atomsOf(algebra);
  if (algebra.kind !== 'match' || !atom || other || roleContext.derived.has(predicateKey(atom))) return NaN;
  return bidOf(readersOf(predicateOf(atom), run.sources), predicateOf(atom), [])?.rows ?? NaN;
}

/** Every object that has a value of at least `least`. That is undefined if fewer than `wanted` do, or too many tie. */
async function greatestValues(
  transaction: ReadTransaction,
  { algebra, object, value, scalar }: SingleValues,
  wanted: number,
): Promise<{ objects: Term[]; least?: SortKey | undefined }> {
  let kept: { id: Term; key: SortKey }[] = [];
  let least: SortKey | undefined;
  for await (const batch of transaction.rows(algebra)) {
    const [ids, terms] = [columnOf(batch, object), columnOf(batch, value)];
    for (let row = 0; row < batch.size; row++) {
      const key = sortKey(comparable(scalar, terms[row]!));
      if (!least || compareSortKeys(key, least) >= 0) kept.push({ id: ids[row]!, key });
    }
    if (kept.length < wanted) continue;
    const floor = (least = kept.sort((a, b) => compareSortKeys(b.key, a.key))[wanted - 1]!.key);
    kept = kept.filter(({ key }) => compareSortKeys(key, floor) >= 0);
    if (kept.length > MAX_BATCH) return { objects: [] };
  }
  return { objects: kept.map(({ id }) => id), least };
}
