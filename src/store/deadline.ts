import { setImmediate } from 'node:timers/promises';
import { BeringError, limitExceeded } from '../logic/index.js';

/** How long work may hold the thread before other requests get a turn. */
const SLICE_MS = 5;
const ENDED = new BeringError('CANCELLED', 'The request has ended');

/** When a piece of work must stop: at its time limit, or once it is cancelled. */
export class Deadline {
  private readonly endsAt: number;
  private sliceEndsAt: number = performance.now() + SLICE_MS;
  private reason: BeringError | undefined;
  private readonly listeners: Set<(reason: BeringError) => void> = new Set();

  constructor(private readonly timeoutMs: number = Infinity) {
    this.endsAt = performance.now() + timeoutMs;
  }

  get remainingMs(): number {
    return Math.max(0, this.endsAt - performance.now());
  }

  /** Throws if the work must stop. */
  check(): void {
    if (!this.reason && performance.now() >= this.endsAt) this.expire();
    if (this.reason) throw this.reason;
  }

  /** Like `check`, and lets other requests run if this one has had its slice. Long loops await it between batches. */
  async pause(): Promise<void> {
    if (performance.now() >= this.sliceEndsAt) {
      await setImmediate();
      this.sliceEndsAt = performance.now() + SLICE_MS;
    }
    this.check();
  }

  cancel(reason: BeringError = new BeringError('CANCELLED', 'The request was cancelled')): void {
    if (this.reason) return;
    this.reason = reason;
    for (const listener of this.listeners) listener(reason);
  }

  /** Stops whatever still runs once its result is no longer needed. */
  end(): void {
    this.cancel(ENDED);
  }

  /** Waits for work that runs elsewhere. If the deadline comes first, calls `abort` to stop that work, and throws. */
  async race<T>(work: Promise<T>, abort?: () => void): Promise<T> {
    let stop: (reason: BeringError) => void = () => undefined;
    const stopped = new Promise<never>((_, reject) => {
      stop = (reason: BeringError): void => {
        reject(reason);
        abort?.();
      };
    });
    if (this.reason) stop(this.reason);
    else this.listeners.add(stop);
    const timer = this.remainingMs < 2 ** 31 ? setTimeout(() => this.expire(), this.remainingMs) : undefined;
    try {
      return await Promise.race([stopped, work]);
    } finally {
      clearTimeout(timer);
      this.listeners.delete(stop);
    }
  }

  private expire(): void {
    this.cancel(limitExceeded('limits.timeoutMs', `The request took longer than ${this.timeoutMs} ms`));
  }
}
