import { setTimeout as sleep } from 'node:timers/promises';
import type { StoreHandle } from '../../federation/index.js';
import { predicateKey, type Predicate } from '../../logic/index.js';
import { Deadline, type ChangeMark } from '../../store/index.js';

/** What hears of a write to a store. */
export interface Watcher {
  /** Resolves once it has read the store again. */
  refresh(): Promise<void>;
}

const CHECK_MS = 200;
/** On a database that is written all the time, checks thin out as the runs that they cause take longer. */
const REST_FACTOR = 4;

/** Asks one store for its change mark while any subscription reads its views, and wakes them when it moves. */
export class ViewWatch {
  private readonly watchers: Set<Watcher> = new Set();
  private mark: ChangeMark | undefined;
  private stop: AbortController | undefined;

  constructor(
    private readonly handle: StoreHandle,
    private readonly pollMs: number,
  ) {}

  get value(): string | undefined {
    return this.mark?.value;
  }

  holds(predicate: Predicate): boolean {
    return (this.handle.catalog?.get(predicateKey(predicate))?.source ?? 'managed') !== 'managed';
  }

  /** Whether every change to the predicate here is sure to be noticed. */
  covers(predicate: Predicate): boolean {
    return this.mark?.covered.has(predicate.name) ?? false;
  }

  add(watcher: Watcher): void {
    if (!this.handle.store.changeMark) return;
    this.watchers.add(watcher);
    if (!this.stop) this.watch((this.stop = new AbortController()).signal).catch(() => undefined);
  }

  delete(watcher: Watcher): void {
    this.watchers.delete(watcher);
    if (this.watchers.size) return;
    this.stop?.abort();
    this.stop = this.mark = undefined;
  }

  /** Ends by throwing, when the signal aborts. The first mark counts as a change, since a write may have come just before it. */
  private async watch(signal: AbortSignal): Promise<never> {
    for (;;) {
      const before = this.mark;
      const mark = await this.read();
      signal.throwIfAborted();
      this.mark = mark;
      const start = performance.now();
      if (mark?.value !== before?.value) await this.refreshAll();
      const rest = Math.max(CHECK_MS, REST_FACTOR * (performance.now() - start));
      await sleep(Math.min(rest, this.pollMs), undefined, { signal });
    }
  }

  /** Waits for half of them, so that a slow query does not keep the next news from the others. */
  private async refreshAll(): Promise<void> {
    let left = Math.ceil(this.watchers.size / 2);
    const half = new Promise<void>((resolve) => {
      for (const watcher of [...this.watchers]) void watcher.refresh().then(() => --left || resolve());
    });
    await new Deadline(this.pollMs).race(half).catch(() => undefined);
  }

  /** Without a mark nothing is covered, so subscriptions poll, and report the outage themselves. */
  private async read(): Promise<ChangeMark | undefined> {
    return this.handle.failure ? undefined : this.handle.store.changeMark!(new Deadline()).catch(() => undefined);
  }
}
