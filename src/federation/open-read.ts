import { predicateKey } from '../logic/index.js';
import type { Matches } from '../store/index.js';
import type { StoreDelta } from './change.js';

export interface ReadScope {
  readonly store: string;
  readonly predicates: readonly string[];
  /** An enumeration can hide new atoms as they come. A native join cannot. */
  readonly bearsAdditions: boolean;
}

/** The terms that open reads may still take into memory, all together. */
export interface Allowance {
  terms: number;
}

/** A stream that a store is serving. Before a write that it cannot be shielded from, the rest of it is read ahead. */
export class OpenRead implements AsyncIterableIterator<Matches> {
  private readonly source: AsyncIterator<Matches>;
  private readonly ahead: Promise<IteratorResult<Matches>>[] = [];
  private waiting: (() => void) | undefined;
  private isReadingAhead: boolean = false;
  private isOver: boolean = false;
  private taken: number = 0;
  private fault: Error | undefined;

  constructor(
    private readonly scope: ReadScope,
    batches: AsyncIterable<Matches>,
    private readonly allowance: Allowance,
    private readonly onOver: () => void,
  ) {
    this.source = batches[Symbol.asyncIterator]();
  }

  isDisturbedBy({ store, add, remove }: StoreDelta): boolean {
    const { predicates, bearsAdditions } = this.scope;
    if (store !== this.scope.store) return false;
    const harmful = bearsAdditions ? remove : [...add, ...remove];
    return harmful.some(({ size, predicate }) => size && predicates.includes(predicateKey(predicate)));
  }

  /** Resolves once the store has given its last batch. Past the allowance, that is up to the reader. */
  clear(): Promise<void> {
    if (this.isOver) return Promise.resolve();
    const cleared = new Promise<void>((resolve) => (this.waiting = resolve));
    // The reader meets a failure when it comes to that batch.
    if (!this.isReadingAhead) this.readAhead().catch(() => undefined);
    return cleared;
  }

  /** For a write that cannot wait any longer: the reader gets the error in place of its next batch. */
  spoil(fault: Error): void {
    this.fault = fault;
    this.end();
  }

  async next(): Promise<IteratorResult<Matches>> {
    try {
      const result = await (this.ahead.shift() ?? this.pull());
      if (this.fault) throw this.fault;
      if (result.done) this.refund();
      return result;
    } catch (error) {
      await this.return();
      throw error;
    }
  }

  async return(): Promise<IteratorResult<Matches>> {
    this.end();
    await this.source.return?.();
    this.ahead.length = 0;
    this.refund();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async readAhead(): Promise<void> {
    this.isReadingAhead = true;
    try {
      while (!this.isOver && this.allowance.terms > 0) {
        const pulled = this.pull();
        this.ahead.push(pulled);
        const { done, value } = await pulled;
        const terms = done || this.isOver ? 0 : value.size * (value.columns.length + 1);
        this.taken += terms;
        this.allowance.terms -= terms;
      }
    } finally {
      this.isReadingAhead = false;
    }
  }

  private async pull(): Promise<IteratorResult<Matches>> {
    try {
      const result = await this.source.next();
      if (result.done) this.end();
      return result;
    } catch (error) {
      this.end();
      throw error;
    }
  }

  private end(): void {
    this.isOver = true;
    this.onOver();
    this.waiting?.();
  }

  private refund(): void {
    this.allowance.terms += this.taken;
    this.taken = 0;
  }
}
