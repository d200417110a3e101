import type { Predicate } from '../../logic/index.js';
import type { Meter } from './meter.js';
import { EMPTY, RowIndex } from './row-index.js';

/** The epoch of death of a row that is alive. */
const NEVER = 0x7fffffff;
/** Later than every epoch: at this one, exactly the living rows are seen. */
export const PRESENT = NEVER - 1;

export interface Clock {
  readonly epoch: number;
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
  private readonly whole: RowIndex;
  private indexes: Map<number | string, RowIndex> | undefined;

  constructor(
    readonly predicate: Predicate,
    readonly meter: Meter,
    private readonly clock: Clock,
  ) {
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

  /** Adds a row that is known to be new. */
  append(values: Int32Array, slots: readonly number[]): number {
    const { arity, stride } = this;
    if (this.size === this.capacity) {
      this.capacity = this.capacity < 4096 ? this.capacity * 4 || 2 : this.capacity * 2;
      this.cells = this.grown(this.cells, this.capacity * stride);
    }
    const { cells } = this;
    const start = this.size * stride;
    for (let i = 0; i < arity; i++) cells[start + i] = values[slots[i]!]!;
    cells[start + arity] = NEVER;
    cells[start + arity + 1] = this.clock.epoch * 2;
    return this.size++;
  }

  kill(row: number): void {
    this.cells[row * this.stride + this.arity] = this.clock.epoch;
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

  /** How many rows had been born by the end of the epoch. */
  sizeAt(epoch: number): number {
    let [low, high] = [0, this.size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.cells[(middle + 1) * this.stride - 1]! >> 1 <= epoch) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** A copy of the row's terms. */
  idsAt(row: number): Int32Array {
    return this.cells.slice(row * this.stride, row * this.stride + this.arity);
  }

  grown(array: Int32Array, length: number): Int32Array {
    const larger = new Int32Array(length);
    larger.set(array);
    this.meter.bytes += larger.byteLength - array.byteLength;
    return larger;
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
