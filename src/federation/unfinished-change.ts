import { randomBytes } from 'node:crypto';
import { BeringError, hasCode, messageOf } from '../logic/index.js';
import { Deadline, StoreFull, writeRefused, type Fence } from '../store/index.js';
import { AtomSet } from './atom-set.js';
import { batchesIn, sizeOf, type Change, type StoreDelta } from './change.js';
import type { HistoryEntry } from './history.js';
import type { JournalEntry } from './journal.js';
import type { StoreHandle } from './store-handle.js';

/** A store that is up, and yet drops the same write this often, will never take it. */
const MAX_DROPPED_WRITES = 5;
const ID_START = randomBytes(5).toString('hex');
let ids = 0;

export function newEntry(deltas: readonly StoreDelta[], rest: Partial<JournalEntry> = {}): JournalEntry {
  return { since: new Date().toISOString(), ...rest, id: `${ID_START}-${++ids}`, deltas };
}

export function isOutage(error: unknown): boolean {
  return hasCode(error, 'STORE_UNAVAILABLE') || hasCode(error, 'WRITE_PENDING');
}

/** A journal entry that readers do not see, and how far this process has brought it. */
export class UnfinishedChange {
  /** The stores that still have to be written. */
  readonly waiting: Map<StoreHandle, StoreDelta> = new Map();
  /** Why the last try failed. */
  failure: Error | undefined;
  triedAt: number = -Infinity;
  /** Whether it is not yet known if its rows were committed. */
  isInDoubt: boolean;
  private droppedWrites: number = 0;
  private atoms: AtomSet | undefined;

  /** `change` is undefined where the atoms are not known. An adopted change was begun by another process. */
  constructor(
    readonly entry: JournalEntry,
    readonly staged: HistoryEntry,
    readonly change: Change | undefined,
    readonly isAdopted: boolean,
    handleOf: (store: string) => StoreHandle | undefined,
  ) {
    this.isInDoubt = entry.marker !== undefined && entry.undo === undefined;
    for (const delta of entry.deltas) {
      const handle = sizeOf(batchesIn([delta])) ? handleOf(delta.store) : undefined;
      if (handle) this.waiting.set(handle, delta);
    }
  }

  get isUndoing(): boolean {
    return this.entry.undo !== undefined;
  }

  /** The names of the stores that hold it up. */
  get stores(): string[] {
    return this.isInDoubt ? [this.entry.marker!.store] : [...this.waiting.keys()].map(({ name }) => name);
  }

  get written(): AtomSet {
    return (this.atoms ??= new AtomSet(batchesIn(this.entry.deltas)));
  }

  /** Writes to every store that is waiting. No write is still running when it throws, a refusal before an outage. */
  async writeShares(fence: Fence): Promise<void> {
    const outcomes = await Promise.allSettled(
      [...this.waiting].map(async ([handle, delta]) => {
        const share = this.isUndoing ? { ...delta, add: delta.remove, remove: delta.add } : delta;
        await handle.write(share, fence).catch((error: unknown) => this.excuse(error, handle, share));
        this.waiting.delete(handle);
      }),
    );
    const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason as Error] : []));
    if (errors.length) throw errors.find((error) => !isOutage(error)) ?? errors[0]!;
  }

  /** Passes over a refusal by a store that has no need of the write: it took it earlier, or never took what is being undone. */
  private async excuse(error: unknown, handle: StoreHandle, share: StoreDelta): Promise<void> {
    const cause = isOutage(error) ? await this.asRefusal(error, handle) : error;
    const isFirstTry = !this.isAdopted && !this.isUndoing && !this.failure;
    if (isOutage(cause) || isFirstTry || !(await holdsAlready(handle, share))) throw cause;
  }

  private async asRefusal(outage: unknown, handle: StoreHandle): Promise<unknown> {
    const isOwn = outage instanceof BeringError && outage.details['store'] === handle.name;
    if (!this.failure || !isOwn || outage instanceof StoreFull || outage === handle.failure) return outage;
    await handle.probe().catch(() => undefined);
    this.droppedWrites = handle.failure ? 0 : this.droppedWrites + 1;
    if (this.droppedWrites < MAX_DROPPED_WRITES) return outage;
    return writeRefused(
      handle.name,
      `it answers queries, but failed ${this.droppedWrites} times. ${messageOf(outage)}`,
    );
  }
}

async function holdsAlready(handle: StoreHandle, { add, remove }: StoreDelta): Promise<boolean> {
  for (const batch of add) if ((await handle.check(batch, new Deadline())).includes(false)) return false;
  for (const batch of remove) if ((await handle.check(batch, new Deadline())).includes(true)) return false;
  return true;
}
