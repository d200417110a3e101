import type { Relation } from './relation.js';

export const EMPTY = new Int32Array(0);

function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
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
  /** Open addressing. A bucket is two cells: the newest row plus one, and the length of its chain. */
  private buckets: Int32Array = new Int32Array(16);
  private covered: number = 0;
  private readonly ownSlots: number[];

  constructor(
    private readonly relation: Relation,
    private readonly positions: readonly number[],
  ) {
    this.ownSlots = [...positions];
  }

  /** The newest row with the key, dead or alive, or -1. */
  newest(values: Int32Array, slots: readonly number[]): number {
    return this.newestIn(this.bucketOf(values, slots));
  }

  count(values: Int32Array, slots: readonly number[]): number {
    const bucket = this.bucketOf(values, slots);
    return this.buckets[bucket + 1]!;
  }

  bucketOf(values: Int32Array, slots: readonly number[]): number {
    if (this.covered < this.relation.size) this.catchUp();
    return this.probe(values, slots);
  }

  newestIn(bucket: number): number {
    return this.buckets[bucket]! - 1;
  }

  /** Files the next row of the relation in the bucket of its key. */
  link(bucket: number): void {
    const row = this.covered++;
    if (row === this.older.length) this.older = this.relation.grown(this.older, this.relation.capacity);
    const { buckets } = this;
    this.older[row] = buckets[bucket]! - 1;
    buckets[bucket] = row + 1;
    if (buckets[bucket + 1]!++ === 0 && ++this.keys * 4 > buckets.length) this.rehash();
  }

  private probe(values: Int32Array, slots: readonly number[]): number {
    const { buckets, positions } = this;
    const { cells, stride } = this.relation;
    const mask = buckets.length - 2;
    let hash = 0;
    for (let i = 0; i < slots.length; i++) hash = mix(hash, values[slots[i]!]!);
    for (let bucket = (hash << 1) & mask; ; bucket = (bucket + 2) & mask) {
      const start = (buckets[bucket]! - 1) * stride;
      if (start < 0) return bucket;
      let i = 0;
      while (i < slots.length && cells[start + positions[i]!] === values[slots[i]!]) i++;
      if (i === slots.length) return bucket;
    }
  }

  private catchUp(): void {
    const { cells, stride, size } = this.relation;
    const { positions, ownSlots } = this;
    while (this.covered < size) {
      for (let i = 0; i < positions.length; i++) ownSlots[i] = this.covered * stride + positions[i]!;
      this.link(this.probe(cells, ownSlots));
    }
  }

  private rehash(): void {
    const { buckets: old, positions } = this;
    const { cells, stride, meter } = this.relation;
    const buckets = (this.buckets = new Int32Array(old.length * (old.length < 1 << 16 ? 4 : 2)));
    meter.bytes += buckets.byteLength - old.byteLength;
    const mask = buckets.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      const start = (old[from]! - 1) * stride;
      if (start < 0) continue;
      let hash = 0;
      for (let i = 0; i < positions.length; i++) hash = mix(hash, cells[start + positions[i]!]!);
      let to = (hash << 1) & mask;
      while (buckets[to]) to = (to + 2) & mask;
      buckets[to] = old[from]!;
      buckets[to + 1] = old[from + 1]!;
    }
  }
}
