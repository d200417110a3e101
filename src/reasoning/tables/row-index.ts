import type { Work } from './meter.js';
import type { Relation } from './relation.js';

export const EMPTY = new Int32Array(0);

/** An index that is this many rows behind catches up at once, and one further behind in slices. */
const SLICE = 8192;

/** One to one, so that two keys of one term are equal if their hashes are. */
function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

function hashOf(values: Int32Array, slots: readonly number[]): number {
  let hash = 0;
  for (let i = 0; i < slots.length; i++) hash = mix(hash, values[slots[i]!]!);
  return hash;
}

/**
 * The rows of a relation by their terms at some positions. Rows with one key form a chain from the newest to the
 * oldest, which growth never alters, so a chain can be walked while rows are added. It takes in new rows when asked.
 * A key is given as the registers `values[slots[i]]`.
 */
export class RowIndex {
  keys: number = 0;
  /** For each row, the next older one with its key, or -1. */
  older: Int32Array = EMPTY;
  /** Open addressing. A bucket is two cells: the newest row plus one, and the hash, which spares a look at the row. */
  private buckets: Int32Array = EMPTY;
  private covered: number = 0;
  /** The hash of the key that was probed last. */
  private hash: number = 0;
  private counts: Map<number, { readonly upTo: number; readonly count: number }> | undefined;

  constructor(
    private readonly relation: Relation,
    private readonly positions: readonly number[],
  ) {}

  /** Whether the next look-up would hold the thread for long. */
  get isFarBehind(): boolean {
    return this.relation.size - this.covered > SLICE;
  }

  /** Takes in one slice of the new rows. */
  advance(): void {
    this.cover(Math.min(this.relation.size, this.covered + SLICE));
    this.relation.meter.fuel -= SLICE;
  }

  *catchUp(): Work {
    for (; this.isFarBehind; yield) this.advance();
  }

  /** The newest row with the key, dead or alive, or -1. */
  newest(values: Int32Array, slots: readonly number[]): number {
    return this.relation.size ? this.newestIn(this.bucketOf(values, slots)) : -1;
  }

  /** About how many rows have the key. It remembers, since it is asked again and again for the constants of rules. */
  count(values: Int32Array, slots: readonly number[]): number {
    const newest = this.newest(values, slots);
    if (newest < 0) return 0;
    const known = this.counts?.get(this.hash);
    let count = known?.count ?? 0;
    for (let row = newest; row > (known?.upTo ?? -1); row = this.older[row]!) count++;
    if (count > 64) (this.counts ??= new Map()).set(this.hash, { upTo: newest, count });
    return count;
  }

  bucketOf(values: Int32Array, slots: readonly number[]): number {
    if (this.covered < this.relation.size || !this.covered) this.cover(this.relation.size);
    return this.probe(values, slots);
  }

  newestIn(bucket: number): number {
    return this.buckets[bucket]! - 1;
  }

  /** Files the next row of the relation in the bucket that was probed last. */
  link(bucket: number): void {
    const row = this.covered++;
    if (row === this.older.length) this.older = this.relation.grown(this.older, this.relation.capacity);
    const { buckets } = this;
    const older = (this.older[row] = buckets[bucket]! - 1);
    buckets[bucket] = row + 1;
    buckets[bucket + 1] = this.hash;
    if (older < 0 && ++this.keys * 3 > buckets.length) this.rehash(buckets.length * (buckets.length < 1 << 18 ? 4 : 2));
  }

  private probe(values: Int32Array, slots: readonly number[]): number {
    const { buckets, positions } = this;
    const mask = buckets.length - 2;
    const hash = (this.hash = hashOf(values, slots));
    for (let bucket = (hash << 1) & mask; ; bucket = (bucket + 2) & mask) {
      const row = buckets[bucket]! - 1;
      if (row < 0) return bucket;
      if (buckets[bucket + 1] !== hash) continue;
      // If the hashes and all other terms agree, so does the last.
      const { cells, stride } = this.relation;
      let i = slots.length - 2;
      while (i >= 0 && cells[row * stride + positions[i]!] === values[slots[i]!]) i--;
      if (i < 0) return bucket;
    }
  }

  private cover(end: number): void {
    const { cells, stride, size, arity } = this.relation;
    const { positions } = this;
    const expectedKeys = positions.length === arity ? size : 0;
    if (expectedKeys * 3 >= this.buckets.length)
      this.rehash(Math.max(32, 2 << (31 - Math.clz32(expectedKeys * 3 + 3))));
    const slots = positions.slice();
    while (this.covered < end) {
      for (let i = 0; i < positions.length; i++) slots[i] = this.covered * stride + positions[i]!;
      this.link(this.probe(cells, slots));
    }
  }

  private rehash(length: number): void {
    const old = this.buckets;
    const buckets = (this.buckets = this.relation.meter.allocate(length, old));
    const mask = length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (!old[from]) continue;
      let to = (old[from + 1]! << 1) & mask;
      while (buckets[to]) to = (to + 2) & mask;
      buckets[to] = old[from]!;
      buckets[to + 1] = old[from + 1]!;
    }
  }
}
