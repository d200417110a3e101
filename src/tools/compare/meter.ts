import type { Term } from '../../logic/index.js';

export const OPERATIONS = ['enumerate', 'check', 'join'] as const;
export type Operation = (typeof OPERATIONS)[number];
export type Times = Record<Operation, number>;

/** Where the time of a query goes. Calls that overlap share it, so the parts never add up to more than the whole. */
export class Meter {
  /** The names of the predicates that were read. */
  read: Set<Term> = new Set();
  times: Times = { enumerate: 0, check: 0, join: 0 };
  calls: number = 0;
  private readonly open: Times = { enumerate: 0, check: 0, join: 0 };
  private since: number = 0;

  reset(): void {
    this.read = new Set();
    this.times = { enumerate: 0, check: 0, join: 0 };
    this.calls = 0;
  }

  async call<T>(operation: Operation, names: readonly Term[], work: () => Promise<T>): Promise<T> {
    this.note(names);
    return this.timed(operation, work);
  }

  async *stream<T>(operation: Operation, names: readonly Term[], batches: AsyncIterable<T>): AsyncIterable<T> {
    this.note(names);
    const iterator = batches[Symbol.asyncIterator]();
    try {
      for (let next; !(next = await this.timed(operation, () => iterator.next())).done;) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }

  private note(names: readonly Term[]): void {
    this.calls++;
    for (const name of names) this.read.add(name);
  }

  private async timed<T>(operation: Operation, work: () => Promise<T>): Promise<T> {
    this.change(operation, 1);
    try {
      return await work();
    } finally {
      this.change(operation, -1);
    }
  }

  private change(changed: Operation, by: number): void {
    const { open, times } = this;
    const now = performance.now();
    const all = open.enumerate + open.check + open.join;
    if (all) for (const operation of OPERATIONS) times[operation] += ((now - this.since) * open[operation]) / all;
    this.since = now;
    open[changed] += by;
  }
}
