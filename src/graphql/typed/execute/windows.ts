import { LRUCache } from 'lru-cache';
import type { ReadTransaction } from '../../../knowledge/index.js';
import { readStart } from './first-members.js';
import { itemOf, readLists, type Listing, type Stretch } from './listing.js';
import { Parents } from './parents.js';
import type { Rank } from './ranking.js';

interface Window extends Stretch {
  readonly after: Rank;
  readonly roleContext: WeakRef<ReadTransaction['roleContext']>;
}

const PAGES_AHEAD = 200;
const MOST_ROWS = 20_000;
/** A shorter list is read anew for each page. */
const LONG_LIST = 2000;
const KEY_BYTES = 120;
const KEPT_BYTES = 32 * 1024 * 1024;
/** Also the longest that a later page can miss a row that was added directly to a view's database. */
const KEPT_MS = 10_000;

/** Finding a page passes over the whole list, so a later page keeps the order of those after it until the next change. */
export class Windows {
  private readonly kept: LRUCache<string, Window> = new LRUCache({
    maxSize: KEPT_BYTES,
    sizeCalculation: ({ ranks }: Window, key: string): number =>
      ranks.flat().reduce((sum, part) => sum + KEY_BYTES + (part?.term.length ?? 0), key.length),
    ttl: KEPT_MS,
    ttlAutopurge: true,
  });

  /** `subject` tells the list from others in the same order. */
  async read(transaction: ReadTransaction, listing: Listing, subject: string, after: Rank): Promise<Stretch> {
    const key = `${transaction.version} ${listing.order} ${subject}`;
    const old = this.kept.get(key);
    const page = old?.roleContext.deref() === transaction.roleContext ? pageOf(old, listing, after) : undefined;
    if (page && (await stillHolds(transaction, listing, page))) return page;
    const first = Math.max(listing.first, Math.min(listing.first * PAGES_AHEAD, MOST_ROWS, listing.maxRows));
    const ahead = { ...listing, first };
    const stretch =
      (await readStart(transaction, ahead, { counted: true, after, least: listing.first })) ??
      (await readAfter(transaction, ahead, after));
    const window = { ...stretch, after, roleContext: new WeakRef(transaction.roleContext) };
    // A page from the window would lack the warnings.
    if (window.total >= LONG_LIST && transaction.complete && !transaction.warnings.size) this.kept.set(key, window);
    return pageOf(window, listing, after)!;
  }
}

async function readAfter(transaction: ReadTransaction, listing: Listing, after: Rank): Promise<Stretch> {
  const { lists, total } = await readLists(transaction, listing, { after });
  const { ranks, offered } = lists[0]!;
  return { ranks, hasMore: offered > ranks.length, total };
}

function pageOf(window: Window, { compare, first }: Listing, after: Rank): Stretch | undefined {
  const { ranks, hasMore, total } = window;
  if (compare(after, window.after) < 0) return undefined;
  let start = 0;
  for (let end = ranks.length; start < end;) {
    const middle = (start + end) >> 1;
    if (compare(ranks[middle]!, after) <= 0) start = middle + 1;
    else end = middle;
  }
  if (hasMore && start + first > ranks.length) return undefined;
  return { ranks: ranks.slice(start, start + first), hasMore: hasMore || start + first < ranks.length, total };
}

/** Views change behind our back, so the rows of a page must still match, and still have their sort keys. */
async function stillHolds(transaction: ReadTransaction, listing: Listing, { ranks }: Stretch): Promise<boolean> {
  if (!ranks.length) return false;
  const now = (await readLists(transaction, listing, { among: Parents.of(ranks.map(itemOf)) })).lists[0]!.ranks;
  return now.length === ranks.length && now.every((rank, i) => listing.compare(rank, ranks[i]!) === 0);
}
