import { setTimeout as sleep } from 'node:timers/promises';

/** Something that uses the knowledge base. A subscription outlives one, so it is not waited for. */
export interface Visitor {
  readonly operation: string;
}

const LOOK_MS = 5;
const FIRST_HOLD_MS = 250;
const LONGEST_HOLD_MS = 16_000;

/** Makes a moment in which no request is under way. Those that arrive meanwhile wait. */
export class Gate {
  private readonly inside: Set<Visitor> = new Set();
  private held: Promise<void> | undefined;

  /** Undefined if the visitor is in at once. */
  enter(visitor: Visitor): Promise<void> | undefined {
    if (this.held) return this.held.then(() => this.enter(visitor));
    this.inside.add(visitor);
    return undefined;
  }

  leave(visitor: Visitor): void {
    this.inside.delete(visitor);
  }

  /** A long request, such as an export, holds up the work and not the others. Calls must not overlap. */
  async whenQuiet<T>(work: () => Promise<T>): Promise<T> {
    for (let holdMs = FIRST_HOLD_MS; ; holdMs = Math.min(2 * holdMs, LONGEST_HOLD_MS)) {
      const earlier = [...this.inside];
      while (earlier.some((visitor) => this.isBusy(visitor))) await sleep(LOOK_MS);
      let open!: () => void;
      this.held = new Promise((resolve) => (open = resolve));
      try {
        const isQuiet = (): boolean => ![...this.inside].some((visitor) => this.isBusy(visitor));
        for (const end = performance.now() + holdMs; !isQuiet() && performance.now() < end;) await sleep(LOOK_MS);
        if (isQuiet()) return await work();
      } finally {
        this.held = undefined;
        open();
      }
      await sleep(LOOK_MS);
    }
  }

  private isBusy(visitor: Visitor): boolean {
    return this.inside.has(visitor) && visitor.operation !== 'subscription';
  }
}
