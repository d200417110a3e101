import type { Predicate } from '../../logic/index.js';
import { Bitmap } from './bitmap.js';
import type { Meter, Work } from './meter.js';
import { EMPTY, RowIndex } from './row-index.js';

/** The epoch of death of a row that is alive. */
const NEVER = 0x7fffffff;
/** Later than every epoch: at this one, exactly the living rows are seen. */
export const PRESENT = NEVER - 1;

/** A smaller relation has its hash index in the processor's cache anyway. */
const BITMAP_ROWS = 1024;

/** What the relations of one set of tables share. */
export interface Home {
  readonly epoch: number;
  readonly meter: Meter;
  readonly dictionary: { readonly extent: number };
}

/**
 * The atoms of one predicate, as rows of integers. Rows are only appended, each with the epochs of its birth and its
 * death. So "what is new" is a range of rows, and every earlier state can still be read.
 */
export class Relation {
  size: number = 0;
  capacity: number = 0;
  /** A row is its terms, its epoch of death, and twice its epoch of birth plus one if a store states it. */
  cells: Int32Array = EMPTY;
  readonly arity: number;
  readonly stride: number;
  dead: number = 0;
  /** The rows that lost their support in the update under way. */
  retracted: number[] = [];
  readonly meter: Meter;
  /** Like any index, it is built only when it is first asked. */
  private readonly whole: RowIndex;
  private bitmap: Bitmap | undefined;
  private indexes: Map<number | string, RowIndex> | undefined;

  constructor(
    readonly predicate: Predicate,
    private readonly home: Home,
  ) {
    this.meter = home.meter;
    this.arity = predicate.arity;
    this.stride = predicate.arity + 2;
    this.whole = new RowIndex(this, firstSlots(this.arity));
  }

  /** `positions` ascend. */
  index(positions: readonly number[]): RowIndex {
    if (positions.length === this.arity) return this.whole;
    const key = keyOf(positions);
    let index: RowIndex | undefined = (this.indexes ??= new Map()).get(key);
    if (!index) this.indexes.set(key, (index = new RowIndex(this, positions)));
    return index;
  }

  /** The mean length of a chain, if an index on the positions is in use. */
  rowsPerKey(positions: readonly number[]): number | undefined {
    const keys = this.indexes?.get(keyOf(positions))?.keys;
    return keys ? this.size / keys : undefined;
  }

  /** The living row with these terms, or -1. */
  find(values: Int32Array, slots: readonly number[]): number {
    const row = this.whole.newest(values, slots);
    return row >= 0 && this.outlives(row, PRESENT) ? row : -1;
  }

  /** The new row, or the complement (`~row`) of the living row that has these terms already. */
  add(values: Int32Array, slots: readonly number[]): number {
    const { whole } = this;
    const bucket = whole.bucketOf(values, slots);
    const known = whole.newestIn(bucket);
    if (known >= 0 && this.outlives(known, PRESENT)) return ~known;
    const row = this.append(values, slots);
    whole.link(bucket);
    return row;
  }

  /** Like `add`, but faster, since it gives -1 for a row that is there. */
  insert(values: Int32Array, slots: readonly number[]): number {
    const { bitmap } = this;
    const bit = bitmap ? bitmap.bitOf(values[slots[0]!]!, values[slots[this.arity - 1]!]!) : -1;
    if (bit < 0) return Math.max(-1, this.add(values, slots));
    return bitmap!.has(bit) ? -1 : this.append(values, slots);
  }

  /** Makes sure that the next `insert` is quick. */
  *prepare(): Work {
    if (!this.bitmap) yield* this.whole.catchUp();
  }

  /** Adds a row that is known to be new. */
  append(values: Int32Array, slots: readonly number[]): number {
    if (this.size === this.capacity) this.reserve(1);
    const { cells, arity } = this;
    const start = this.size * this.stride;
    for (let i = 0; i < arity; i++) cells[start + i] = values[slots[i]!]!;
    cells[start + arity] = NEVER;
    cells[start + arity + 1] = this.home.epoch * 2;
    if (this.bitmap) this.mark(this.size, true);
    return this.size++;
  }

  /** Makes room for this many more rows. */
  reserve(rows: number): void {
    const { size, capacity } = this;
    if (size + rows <= capacity) return;
    this.capacity = Math.max(size + rows, capacity < 65_536 ? capacity * 4 || 8 : capacity * 2);
    this.cells = this.grown(this.cells, this.capacity * this.stride);
    if (this.bitmap || this.capacity < BITMAP_ROWS) return;
    this.bitmap = Bitmap.fitting(this.arity, this.capacity, this.home.dictionary.extent);
    this.meter.bytes += this.bitmap?.bytes ?? 0;
    for (let row = 0; row < size && this.bitmap; row++) if (this.outlives(row, PRESENT)) this.mark(row, true);
  }

  kill(row: number): void {
    this.cells[row * this.stride + this.arity] = this.home.epoch;
    if (this.bitmap) this.mark(row, false);
    this.dead++;
  }

  /** Kills a row and leaves word for the rules that used it. */
  retract(row: number): void {
    this.kill(row);
    this.retracted.push(row);
  }

  outlives(row: number, epoch: number): boolean {
    return this.cells[row * this.stride + this.arity]! > epoch;
  }

  isStated(row: number): boolean {
    return (this.cells[(row + 1) * this.stride - 1]! & 1) === 1;
  }

  markStated(row: number): void {
    this.cells[(row + 1) * this.stride - 1]! |= 1;
  }

  unmarkStated(row: number): void {
    this.cells[(row + 1) * this.stride - 1]! &= ~1;
  }

  bornAt(row: number): number {
    return this.cells[(row + 1) * this.stride - 1]! >> 1;
  }

  /** How many rows had been born by the end of the epoch. */
  sizeAt(epoch: number): number {
    let [low, high] = [0, this.size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.bornAt(middle) <= epoch) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** A copy of the row's terms. */
  idsAt(row: number): Int32Array {
    return this.cells.slice(row * this.stride, row * this.stride + this.arity);
  }

  grown(array: Int32Array, length: number): Int32Array {
    const larger = this.meter.allocate(length, array);
    if (array.length) larger.set(array);
    return larger;
  }

  /** A bitmap that the terms have outgrown is dropped. */
  private mark(row: number, isAlive: boolean): void {
    const { cells, stride, arity, bitmap } = this;
    const bit = bitmap!.bitOf(cells[row * stride]!, cells[row * stride + arity - 1]!);
    if (bit < 0) this.bitmap = undefined;
    else if (isAlive) bitmap!.set(bit);
    else bitmap!.clear(bit);
  }
}

function keyOf(positions: readonly number[]): number | string {
  let bits = 0;
  for (const position of positions) bits |= 1 << position;
  return positions.at(-1)! < 30 ? bits : positions.join();
}

/** 0, 1, … count - 1. */
export function firstSlots(count: number): number[] {
  const slots: number[] = [];
  while (slots.length < count) slots.push(slots.length);
  return slots;
}
