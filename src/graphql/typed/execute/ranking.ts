import { compareSortKeys, sortKey, type SortKey, type Term } from '../../../logic/index.js';
import { sortPausing } from '../../../query/index.js';
import type { Deadline } from '../../../store/index.js';

/** A sort of no more entries than this is short enough to run without a pause. */
const SHORT_SORT = 2048;

/** What an item of a list is sorted by: its keys, of which the last tells it from all others. */
export type Rank = readonly (SortKey | null)[];
export type Comparator = (a: Rank, b: Rank) => number;

export function keyOf(term: Term | null): SortKey | null {
  return term === null ? null : sortKey(term);
}

/** Compares key by key, with no value first. Keys beyond `descending` ascend. */
export function comparatorOf(descending: readonly boolean[]): Comparator {
  return (a: Rank, b: Rank): number => {
    for (let i = 0; i < a.length; i++) {
      const x = a[i];
      const y = b[i];
      const order = x && y ? (x.term === y.term ? 0 : compareSortKeys(x, y)) : x ? 1 : y ? -1 : 0;
      if (order) return descending[i] ? -order : order;
    }
    return 0;
  };
}

/** The first `first` of the ranks that it is offered. Memory does not grow with the rest. */
export class Ranking {
  ranks: Rank[] = [];
  offered: number = 0;
  private worst: Rank | undefined;

  constructor(
    private readonly compare: Comparator,
    private readonly first: number,
  ) {}

  /** True when it is time to `settle`. */
  offer(rank: Rank): boolean {
    this.offered++;
    if (!this.first || (this.worst && this.compare(rank, this.worst) > 0)) return false;
    return this.ranks.push(rank) > 2 * this.first + 32;
  }

  /** Sorts and cuts. Only a long sort gives a promise, since one for each parent would cost more than the sorts. */
  settle(deadline: Deadline): Promise<void> | undefined {
    if (this.ranks.length > SHORT_SORT)
      return sortPausing(this.ranks, this.compare, deadline).then((sorted) => this.cut(sorted));
    this.cut(this.ranks.sort(this.compare));
    return undefined;
  }

  private cut(sorted: Rank[]): void {
    this.ranks = sorted;
    if (sorted.length < this.first) return;
    sorted.length = this.first;
    this.worst = sorted.at(-1);
  }
}

export async function settleAll(rankings: readonly Ranking[], deadline: Deadline): Promise<void> {
  let sorted = 0;
  for (const ranking of rankings) {
    sorted += ranking.ranks.length;
    const sorting = ranking.settle(deadline);
    if (sorted <= SHORT_SORT) continue;
    await (sorting ?? deadline.pause());
    sorted = 0;
  }
}
