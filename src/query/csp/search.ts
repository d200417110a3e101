import type { Variable } from '../../logic/index.js';
import { MAX_BATCH } from '../../store/index.js';
import { runStarts, type Table } from './table.js';

/** Candidates tried between two chances to pause. */
const STEPS_PER_TURN = 200_000;

/** One column of a sorted table, at the rows that agree with the variables bound before it. */
class Cursor {
  /** The rows that hold the value now bound. */
  low: number = 0;
  high: number = 0;
  position: number = 0;
  end: number = 0;

  /** `starts` indexes a table's first column, where any value is then found at once. */
  constructor(
    readonly column: Int32Array,
    readonly parent: Cursor | undefined,
    readonly starts: Int32Array | undefined,
  ) {}

  open(): void {
    this.position = this.parent ? this.parent.low : 0;
    this.end = this.parent ? this.parent.high : this.column.length;
  }

  /** Moves to the rows with this value; values must come in rising order. */
  seek(value: number): boolean {
    if (this.starts) {
      this.low = this.starts[value]!;
      this.high = this.starts[value + 1]!;
    } else {
      this.low = this.firstAtLeast(value, this.position);
      this.high = this.firstAtLeast(value + 1, this.low);
    }
    this.position = this.high;
    return this.high > this.low;
  }

  /** A galloping search, so that a short list meets a long one in time for the short one. */
  private firstAtLeast(value: number, from: number): number {
    const { column, end } = this;
    if (from >= end || column[from]! >= value) return from;
    let below = from;
    let stride = 1;
    while (below + stride < end && column[below + stride]! < value) {
      below += stride;
      stride *= 2;
    }
    let above = Math.min(below + stride, end);
    while (above - below > 1) {
      const middle = (below + above) >>> 1;
      if (column[middle]! < value) below = middle;
      else above = middle;
    }
    return above;
  }
}

/**
 * Binds one variable at a time to the values on which all its tables agree, led by the table with the fewest.
 * Each table has its columns in the order of `variables` and is sorted by them.
 */
export class Search {
  /** The solutions of the last turn: a column of ids for each variable. */
  readonly solutions: readonly Int32Array[];
  private readonly levels: Cursor[][];
  private readonly values: Int32Array;
  private depth: number = 0;

  /** After `neededDepth` variables, one way to bind the rest is enough. */
  constructor(
    variables: readonly Variable[],
    tables: readonly Table[],
    idCount: number,
    private readonly neededDepth: number,
  ) {
    this.levels = variables.map(() => []);
    for (const table of tables) {
      let parent: Cursor | undefined;
      table.columns.forEach((column, i) => {
        parent = new Cursor(column, parent, i === 0 ? runStarts(column, idCount) : undefined);
        this.levels[variables.indexOf(table.variables[i]!)]!.push(parent);
      });
    }
    this.values = new Int32Array(variables.length);
    this.solutions = variables.map(() => new Int32Array(MAX_BATCH));
    this.enter(0);
  }

  get done(): boolean {
    return this.depth < 0;
  }

  /** Searches for a bounded while, and returns how many solutions it found. */
  turn(): number {
    const { levels, values, solutions } = this;
    const last = levels.length - 1;
    let found = 0;
    for (let steps = 0; this.depth >= 0 && found < MAX_BATCH && steps < STEPS_PER_TURN; steps++) {
      const cursors = levels[this.depth]!;
      const leader = cursors[0]!;
      if (leader.position >= leader.end) {
        this.depth--;
        continue;
      }
      const value = leader.column[leader.position]!;
      let agreeing = 0;
      while (agreeing < cursors.length && cursors[agreeing]!.seek(value)) agreeing++;
      if (agreeing < cursors.length) continue;
      values[this.depth] = value;
      if (this.depth < last) {
        this.enter(this.depth + 1);
      } else {
        for (let i = 0; i <= last; i++) solutions[i]![found] = values[i]!;
        found++;
        this.depth = this.neededDepth - 1;
      }
    }
    return found;
  }

  private enter(depth: number): void {
    const cursors = this.levels[depth]!;
    for (let i = 0; i < cursors.length; i++) {
      const cursor = cursors[i]!;
      const leader = cursors[0]!;
      cursor.open();
      if (cursor.end - cursor.position >= leader.end - leader.position) continue;
      cursors[i] = leader;
      cursors[0] = cursor;
    }
    this.depth = depth;
  }
}
