import type { Deadline } from '../../store/index.js';

/** Lets work on one set of tables take turns. */
export class Lock {
  private last: Promise<unknown> = Promise.resolve();
  private holders: number = 0;

  get isHeld(): boolean {
    return this.holders > 0;
  }

  async hold<T>(deadline: Deadline, work: () => Promise<T>): Promise<T> {
    const earlier = this.last;
    let release!: () => void;
    const released = new Promise<void>((resolve) => (release = resolve));
    this.last = earlier.then(() => released);
    try {
      if (this.holders++) await deadline.race(earlier);
      return await work();
    } finally {
      this.holders--;
      release();
    }
  }
}
