import { FUEL, type Meter } from './meter.js';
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

/** One level of a join. After `open`, each `advance` binds the registers to one more solution, until it is false. */
export interface Step {
  open(): void;
  advance(): boolean;
}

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
    this.next = index ? index.newest(this.values, this.keySlots) : goal.from + goal.size - 1;
  }

  advance(): boolean {
    const { index, values, binds, checks } = this;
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
  private untried: boolean = false;

  constructor(private readonly passes: () => boolean) {}

  open(): void {
    this.untried = true;
  }

  advance(): boolean {
    if (!this.untried) return false;
    this.untried = false;
    return this.passes();
  }
}

/** Nested loops with their state in the steps, so that they can be left and taken up again at any point. */
export class NestedLoopJoin {
  private depth: number = -1;

  /** After a match the search goes on at `resumeAt`, the last step that binds something which the caller needs. */
  constructor(
    private readonly steps: readonly Step[],
    private readonly resumeAt: number,
    private readonly meter: Meter,
  ) {}

  start(): this {
    this.steps[(this.depth = 0)]!.open();
    return this;
  }

  /** True when all matches have been seen; false when the fuel ran out first. */
  run(onMatch: () => void): boolean {
    const { steps, meter } = this;
    const last = steps.length - 1;
    let { depth } = this;
    while (depth >= 0 && --meter.fuel >= 0) {
      if (!steps[depth]!.advance()) depth--;
      else if (depth < last) steps[++depth]!.open();
      else {
        onMatch();
        depth = this.resumeAt;
      }
    }
    this.depth = depth;
    return depth < 0;
  }

  hasMatch(): boolean {
    const { steps, meter } = this;
    steps[0]!.open();
    for (let depth = 0; depth >= 0;) {
      if (--meter.fuel < -FUEL) meter.overdraw();
      if (!steps[depth]!.advance()) depth--;
      else if (++depth === steps.length) return true;
      else steps[depth]!.open();
    }
    return false;
  }
}
