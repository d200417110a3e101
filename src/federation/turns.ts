import { storeUnavailable } from '../logic/index.js';
import type { Deadline } from '../store/index.js';
import type { Journal } from './journal.js';
import type { UnfinishedChanges } from './unfinished-changes.js';

/** Lets one piece of work at a time change the stores, across all replicas. */
export class Turns {
  isClosed: boolean = false;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly journal: Journal,
    private readonly unfinished: UnfinishedChanges,
  ) {}

  /** The deadline bounds the wait for the turn. Unfinished changes that can be ended are ended first. */
  take<T>(work: () => Promise<T>, deadline?: Deadline): Promise<T> {
    if (this.isClosed) return Promise.reject(storeUnavailable('journal', 'it is closed. Nothing was written.'));
    let begin!: () => void;
    const begun = new Promise<void>((resolve) => (begin = resolve));
    const result = this.queue.then(() => {
      deadline?.check();
      return this.journal.exclusively(async () => {
        if (!this.unfinished.isEmpty) await this.unfinished.settle();
        deadline?.check();
        begin();
        return work();
      });
    });
    this.queue = result.then(begin, begin);
    return deadline ? deadline.race(begun).then(() => result) : result;
  }

  /** Waits for the turns that were asked for. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue;
  }
}
