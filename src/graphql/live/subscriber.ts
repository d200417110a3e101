import type { LiveEvent, LiveQuery } from './live-query.js';

/** One client's place in a live query. It has no queue: a client that is slow to ask skips to the latest result. */
export class Subscriber implements AsyncIterableIterator<LiveEvent> {
  private needsRuns: number;
  /** The result that it had before it was moved to another query, and need not be sent again. */
  private carried: string | undefined;
  /** Weak, so that a client that has stopped reading holds no old result. */
  private sent: WeakRef<LiveEvent> | undefined;
  private resume: (() => void) | undefined;
  private farewell: LiveEvent | undefined;
  private ended: boolean = false;
  private readonly listener: () => void = (): void => this.resume?.();

  constructor(
    public query: LiveQuery,
    private readonly onEnd: () => void,
  ) {
    query.listeners.add(this.listener);
    this.needsRuns = query.freshAfter();
  }

  async next(): Promise<IteratorResult<LiveEvent, undefined>> {
    while (!this.ended) {
      const { latest, runs, isFinal } = this.query;
      if (latest && runs >= this.needsRuns && latest !== this.sent?.deref()) {
        this.sent = new WeakRef(latest);
        const isRepeat = this.carried !== undefined && this.carried === latest.stringify();
        this.carried = undefined;
        if (isFinal) this.end();
        if (isRepeat) continue;
        return { done: false, value: latest };
      }
      await new Promise<void>((resolve) => (this.resume = resolve));
    }
    const { farewell } = this;
    this.farewell = undefined;
    return farewell ? { done: false, value: farewell } : { done: true, value: undefined };
  }

  /** Goes on with another query, and the client sees only that the result has changed, if it has. */
  moveTo(query: LiveQuery): void {
    this.carried ??= this.sent?.deref()?.stringify();
    this.query.listeners.delete(this.listener);
    this.query = query;
    query.listeners.add(this.listener);
    this.needsRuns = query.freshAfter();
  }

  async return(): Promise<IteratorResult<LiveEvent, undefined>> {
    this.end();
    return { done: true, value: undefined };
  }

  end(farewell?: LiveEvent): void {
    if (this.ended) return;
    this.ended = true;
    this.farewell = farewell;
    this.query.listeners.delete(this.listener);
    this.onEnd();
    this.resume?.();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
