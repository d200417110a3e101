import type { Meter } from './meter.js';
import type { RegisterAtom } from './registers.js';
import { PRESENT, type Relation } from './relation.js';
import type { RowIndex } from './row-index.js';

/** A pattern, and the rows that it may match for now: those in a range that outlive an epoch. */
export class Goal implements RegisterAtom {
  readonly relation: Relation;
  readonly slots: readonly number[];
  from: number = 0;
  to: number = PRESENT;

  constructor(
    { relation, slots }: RegisterAtom,
    public epoch: number = PRESENT,
  ) {
    this.relation = relation;
    this.slots = slots;
  }

  get size(): number {
    return Math.min(this.to, this.relation.size) - this.from;
  }
}

/**
 * One level of a join. After `open`, each `advance` binds the registers to one more solution, until it is false.
 * It is undefined when the fuel ran out first, and must then be called again.
 */
export interface Step {
  open(): void;
  advance(): boolean | undefined;
}

/** False if the fuel ran out before it was done. It is then called again for the same match, with `isResumed`. */
export type OnMatch = (isResumed: boolean) => boolean | void;

/** In place of a row: the index must catch up first. */
const UNOPENED = -2;

export class RowStep implements Step {
  private readonly index: RowIndex | undefined;
  private readonly keySlots: number[] = [];
  /** Pairs of a position and a slot: those to bind, and those to compare after that. */
  private readonly binds: number[] = [];
  private readonly checks: number[] = [];
  private next: number = -1;

  /** `once` says that nothing later looks at what it binds, so that one row is as good as all. */
  constructor(
    private readonly goal: Goal,
    private readonly values: Int32Array,
    bound: readonly number[],
    private readonly once: boolean,
  ) {
    const keyPositions: number[] = [];
    goal.slots.forEach((slot, position) => {
      if (bound.includes(slot)) {
        keyPositions.push(position);
        this.keySlots.push(slot);
      } else (goal.slots.indexOf(slot) < position ? this.checks : this.binds).push(position, slot);
    });
    this.index = keyPositions.length ? goal.relation.index(keyPositions) : undefined;
  }

  open(): void {
    const { index, goal } = this;
    if (!index) this.next = goal.from + goal.size - 1;
    else this.next = index.isFarBehind ? UNOPENED : index.newest(this.values, this.keySlots);
  }

  advance(): boolean | undefined {
    const { index, values, binds, checks } = this;
    if (this.next === UNOPENED) {
      index!.advance();
      return void this.open();
    }
    const { relation, from, to, epoch } = this.goal;
    const { cells, stride, arity } = relation;
    for (let row = this.next, next; row >= from; row = next) {
      next = index ? index.older[row]! : row - 1;
      const start = row * stride;
      if (row >= to || cells[start + arity]! <= epoch) continue;
      for (let i = 0; i < binds.length; i += 2) values[binds[i + 1]!] = cells[start + binds[i]!]!;
      let i = 0;
      while (i < checks.length && values[checks[i + 1]!] === cells[start + checks[i]!]) i += 2;
      if (i < checks.length) continue;
      this.next = this.once ? -1 : next;
      return true;
    }
    return false;
  }
}

/** A step with one solution or none. */
export class TestStep implements Step {
  private state: 'untried' | 'begun' | 'done' = 'done';

  constructor(private readonly passes: (isResumed: boolean) => boolean | undefined) {}

  open(): void {
    this.state = 'untried';
  }

  advance(): boolean | undefined {
    if (this.state === 'done') return false;
    const passes = this.passes(this.state === 'begun');
    this.state = passes === undefined ? 'begun' : 'done';
    return passes;
  }
}

/** Nested loops with their state in the steps, so that they can be left and taken up again at any point. */
export class NestedLoopJoin {
  private depth: number = -1;
  /** Whether the last match is not done with. */
  private owesMatch: boolean = false;

  /** After a match the search goes on at `resumeAt`, the last step that binds something which the caller needs. */
  constructor(
    private readonly steps: readonly Step[],
    private readonly resumeAt: number,
    private readonly meter: Meter,
  ) {}

  start(): this {
    this.owesMatch = false;
    this.steps[(this.depth = 0)]!.open();
    return this;
  }

  /** True when all matches have been seen; false when the fuel ran out first. */
  run(onMatch: OnMatch): boolean {
    const { steps, meter, resumeAt } = this;
    if (this.owesMatch && onMatch(true) === false) return false;
    this.owesMatch = false;
    const last = steps.length - 1;
    let { depth } = this;
    while (depth >= 0 && --meter.fuel >= 0) {
      const found = steps[depth]!.advance();
      if (found === false) depth--;
      else if (found === undefined) continue;
      else if (depth < last) steps[++depth]!.open();
      else {
        depth = resumeAt;
        if ((this.owesMatch = onMatch(false) === false)) break;
      }
    }
    this.depth = depth;
    return depth < 0 && !this.owesMatch;
  }

  /** Looks for the first match. Undefined when the fuel ran out first. */
  findFirst(): boolean | undefined {
    const { steps, meter } = this;
    let { depth } = this;
    while (depth >= 0 && --meter.fuel >= 0) {
      const found = steps[depth]!.advance();
      if (found === false) depth--;
      else if (found === undefined) continue;
      else if (++depth === steps.length) return true;
      else steps[depth]!.open();
    }
    this.depth = depth;
    return depth < 0 ? false : undefined;
  }
}
