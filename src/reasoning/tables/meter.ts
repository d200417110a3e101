import { BeringError, hasCode, limitExceeded } from '../../logic/index.js';
import type { MemoryBudget, Run } from '../../query/index.js';

/** Join steps between two looks at the clock: about a third of a millisecond. */
const FUEL = 10_000;

/** Arrays of up to `small` cells are cut from slabs, since one of its own costs a call to the system's allocator. */
const SLAB = { small: 512, least: 1024, most: 65_536 };

/** Work that yields whenever its fuel has run out. It is synchronous, so that a step costs no promise. */
export type Work = Generator<void, void, void>;

/** A request, and the time that it keeps back to answer from what has been derived by then. */
export interface Effort {
  readonly run: Run;
  readonly reserveMs: number;
  /** Called at each pause. It may throw, to break the work off. */
  readonly watch?: (() => void) | undefined;
}

/** A budget ran out. All that was derived until then is right. */
export class Stopped extends BeringError {
  constructor(
    readonly setting: 'maxDerivedAtoms' | 'maxMemoryMb' | 'timeoutMs',
    message: string,
  ) {
    const { code, message: full, details } = limitExceeded(`limits.${setting}`, message);
    super(code, full, details);
  }
}

/** What one set of tables has used. */
export class Meter {
  fuel: number = FUEL;
  bytes: number = 0;
  derived: number = 0;
  /** The fuel that had been burnt at the last pause. */
  steps: number = 0;
  private ceiling: number = Infinity;
  private allowed: number = Infinity;
  private charged: number = 0;
  private slab: ArrayBuffer = new ArrayBuffer(0);
  private slabUsed: number = 0;

  constructor(private readonly memory: MemoryBudget) {}

  /** Lets `total` atoms be derived, of which `spent` have been already. */
  allow(total: number, spent: number = 0): void {
    this.allowed = total;
    this.ceiling = this.derived + total - spent;
  }

  /** An array of zeros, to take the place of `old`. */
  allocate(length: number, old: Int32Array): Int32Array {
    const bytes = length * Int32Array.BYTES_PER_ELEMENT;
    this.bytes += bytes - (old.length > SLAB.small ? old.byteLength : 0);
    if (length > SLAB.small) return new Int32Array(length);
    if (this.slabUsed + bytes > this.slab.byteLength) {
      const cells = Math.min(SLAB.most, Math.max(SLAB.least, this.slab.byteLength));
      [this.slab, this.slabUsed] = [new ArrayBuffer(cells * Int32Array.BYTES_PER_ELEMENT), 0];
    }
    this.slabUsed += bytes;
    return new Int32Array(this.slab, this.slabUsed - bytes, length);
  }

  countDerived(): void {
    if (++this.derived > this.ceiling) this.fuel = 0;
  }

  async drive(work: Work, effort: Effort): Promise<void> {
    while (!work.next().done) await this.pause(effort);
    this.settle();
  }

  /** Gives other requests a turn, and throws `Stopped` if a budget has run out. */
  async pause({ run, reserveMs, watch }: Effort): Promise<void> {
    this.steps += FUEL - this.fuel;
    this.fuel = FUEL;
    this.settle();
    await run.deadline.pause();
    if (run.deadline.remainingMs < reserveMs) throw new Stopped('timeoutMs', 'Reasoning ran out of time');
    watch?.();
  }

  release(): void {
    this.memory.close();
  }

  private settle(): void {
    if (this.derived > this.ceiling)
      throw new Stopped('maxDerivedAtoms', `Reasoning stopped after deriving ${this.allowed} atoms`);
    try {
      if (this.bytes > this.charged) this.memory.charge(this.bytes - this.charged);
    } catch (error) {
      throw hasCode(error, 'LIMIT_EXCEEDED') ? new Stopped('maxMemoryMb', 'Reasoning ran out of memory') : error;
    }
    this.charged = this.bytes;
  }
}
