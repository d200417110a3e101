import { BeringError, badInput, messageOf, predicateKey, storeUnavailable } from '../logic/index.js';
import { Deadline, type AtomBatch, type Fence } from '../store/index.js';
import {
  NO_CHANGE,
  batchesIn,
  changeOf,
  predicatesIn,
  sizeOf,
  type Change,
  type Commit,
  type StoreDelta,
} from './change.js';
import type { History } from './history.js';
import type { Journal, JournalEntry, JournalListener } from './journal.js';
import type { Ownership } from './ownership.js';
import type { StoreHandle } from './store-handle.js';
import { UnfinishedChange, isOutage, newEntry } from './unfinished-change.js';

export interface WriterHooks {
  journalId(): string;
  /** Runs when every store has its share, before the journal lets go of the change. */
  written(): void;
  committed(commit: Commit): void;
}

/** A change that a store holds up, as an admin sees it. */
export interface PendingChange {
  readonly id: string;
  readonly since: string;
  readonly state: 'completing' | 'undoing' | 'in doubt';
  readonly stores: readonly string[];
  readonly predicates: readonly string[];
  readonly added: number;
  readonly removed: number;
  readonly problem: string;
}

/** Writes that come in quick succession do not each try a store that has just failed. */
const RETRY_MS = 500;
/** A store that takes writes and refuses to have them undone gets no more than this many. */
const MAX_REFUSED_UNDOINGS = 100;
const ABANDONED = 'it was abandoned';

/**
 * Takes each change in the journal to its end: made in every store, or undone in every store. An outage makes a change
 * wait, and a refusal turns it back. All but the listener's methods are called within the writer's turn.
 */
export class UnfinishedChanges implements JournalListener {
  private readonly changes: Set<UnfinishedChange> = new Set();
  readonly fence: Fence = () => this.journal.fence();

  constructor(
    private readonly ownership: Ownership,
    private readonly history: History,
    private readonly journal: Journal,
    private readonly hooks: WriterHooks,
  ) {}

  get isEmpty(): boolean {
    return this.changes.size === 0;
  }

  /** Those that may still be made. The others are as good as absent. */
  get completing(): UnfinishedChange[] {
    return [...this.changes].filter(({ isUndoing }) => !isUndoing);
  }

  /** Those that have failed to reach a store, as against being written just now. */
  list(): PendingChange[] {
    return [...this.changes].flatMap((change) => (change.failure ? [describe(change)] : []));
  }

  /** Hides a change from readers and puts it in the journal. If it throws anything but WRITE_PENDING, the journal lacks it. */
  async begin(entry: JournalEntry, change: Change | undefined, deadline: Deadline): Promise<UnfinishedChange> {
    const staged = this.history.stage(entry.deltas);
    try {
      await this.history.readsClearOf(entry.deltas, deadline);
      deadline.check();
      await this.journal.record(entry);
    } catch (error) {
      this.history.unstage(staged);
      throw error;
    }
    return this.hold(new UnfinishedChange(entry, staged, change, false, (store) => this.handleNamed(store)));
  }

  /**
   * Makes a change that has begun, with `write` in place of the plain writes. Any error but WRITE_PENDING means that
   * the change is absent for good. Unless it `mayWait`, an outage turns it back too.
   */
  async make(change: UnfinishedChange, mayWait: boolean | (() => boolean), write?: () => Promise<void>): Promise<void> {
    try {
      await this.journal.announce();
      await (write ? write() : change.writeShares(this.fence));
    } catch (error) {
      fail(change, error);
      if (isOutage(error) && (typeof mayWait === 'boolean' ? mayWait : mayWait())) throw pendingError(change);
      if (!(await this.turnBack(change, messageOf(error)))) throw pendingError(change);
      throw error;
    }
    await this.end(change).catch((error: unknown) => Promise.reject(pendingError(fail(change, error))));
  }

  /** Tries those that are due. A failure leaves a change as it is, which `list` shows. */
  async settle(): Promise<void> {
    for (const change of [...this.changes]) if (this.isDue(change)) await this.advance(change);
  }

  get hasDue(): boolean {
    return [...this.changes].some((change) => this.isDue(change));
  }

  /** Gives up the pending change with this id, or all. A store that is down loses its share when it returns. */
  async abandon(id: string | undefined): Promise<PendingChange[]> {
    const chosen = [...this.changes].filter(({ entry }) => id === undefined || entry.id === id);
    if (id !== undefined && !chosen.length) throw badInput(`No change with the id "${id}" is pending`);
    const doubtful = chosen.find(({ isInDoubt }) => isInDoubt);
    if (doubtful)
      throw storeUnavailable(
        doubtful.stores[0]!,
        `only it knows whether the rows of change ${doubtful.entry.id} were committed, so that change cannot be abandoned`,
      );
    const made = chosen.find(({ entry, isUndoing }) => entry.marker && !isUndoing);
    if (made) throw badInput(`The rows of change ${made.entry.id} are committed, so it cannot be abandoned`);
    const abandoned = chosen.filter(({ isUndoing }) => !isUndoing);
    const described = abandoned.map(describe);
    for (const change of abandoned) if (!(await this.turnBack(change, ABANDONED))) throw change.failure!;
    return described;
  }

  /** Throws if a write shares an atom with an unfinished change, or if what it `read` may yet be changed by one. */
  requireIndependent(written: readonly AtomBatch[], read?: (atoms: AtomBatch) => boolean): void {
    for (const change of this.changes) {
      const wasRead = read && !change.isUndoing && batchesIn(change.entry.deltas).some(read);
      if (wasRead || written.some((batch) => change.written.hasAny(batch))) throw heldUpBy(change);
    }
  }

  /** Throws if a change waits for one of these stores to return, so that changes do not pile up behind an outage. */
  requireFree(stores: readonly string[]): void {
    if (this.isEmpty) return;
    const waiting = [...this.changes].filter((change) => change.stores.some((store) => stores.includes(store)));
    const blocking = waiting.find(({ failure }) => isOutage(failure)) ?? waiting[MAX_REFUSED_UNDOINGS - 1];
    if (blocking) throw heldUpBy(blocking);
  }

  /** Throws while it is not known whether an earlier transaction on the store's rows committed. */
  requireDecided(store: string): void {
    const earlier = this.completing.find(({ entry }) => entry.marker?.store === store);
    if (earlier) throw heldUpBy(earlier);
  }

  async follow(entries: readonly JournalEntry[], withinMs: number): Promise<void> {
    const known = [...this.changes];
    const begun = entries.filter(({ id }) => !known.some(({ entry }) => entry.id === id));
    const ended = known.filter(({ entry }) => !entries.some(({ id }) => id === entry.id));
    if (!begun.length) for (const { entry } of ended) await this.learnOf(entry.deltas);
    for (const entry of begun) this.adopt(entry);
    // Only an undoing takes the place of another entry.
    for (const change of ended) this.release(change, !begun.length && !change.isUndoing);
    for (const { deltas } of ended.length ? [] : begun)
      await this.history.readsClearOf(deltas, new Deadline(withinMs)).catch(() => this.history.spoilReads(deltas));
  }

  async restart(entries: readonly JournalEntry[]): Promise<void> {
    await Promise.all(this.ownership.handles.map((handle) => handle.lookAgain()));
    this.changes.clear();
    const version = this.history.restart();
    for (const entry of entries) this.adopt(entry);
    this.hooks.committed({ version, predicates: this.ownership.predicates(), change: undefined });
  }

  handleNamed(name: string): StoreHandle {
    const handle = this.find(name);
    if (handle) return handle;
    throw badInput(
      `The journal holds an unfinished change for store "${name}", which the config lacks. Put that store back, and run "bering pending --abandon" if it is gone for good.`,
    );
  }

  private find(name: string): StoreHandle | undefined {
    return this.ownership.handles.find((handle) => handle.name === name);
  }

  private isDue({ failure, triedAt, stores }: UnfinishedChange): boolean {
    if (!failure) return true;
    return performance.now() - triedAt >= RETRY_MS && (!stores.length || stores.some((s) => !this.find(s)?.failure));
  }

  private async advance(change: UnfinishedChange): Promise<void> {
    try {
      await this.journal.announce();
      if (change.isInDoubt && !(await this.hasCommitted(change)))
        return void (await this.turnBack(change, 'its rows were not committed'));
      await change.writeShares(this.fence);
    } catch (error) {
      fail(change, error);
      if (change.isUndoing) await this.narrow(change);
      else if (!isOutage(error) && !change.entry.marker) await this.turnBack(change, messageOf(error));
      return;
    }
    await this.end(change).catch((error: unknown) => fail(change, error));
  }

  /** The rows are committed last, so every other store has its share if they are. */
  private async hasCommitted(change: UnfinishedChange): Promise<boolean> {
    const marker = change.entry.marker!;
    const { failure, store } = this.handleNamed(marker.store);
    if (failure) throw failure;
    if (!store.rows) throw badInput(`Store "${store.name}" must have "writable: true" until this change has ended`);
    const hasCommitted = await store.rows.hasCommitted(marker);
    change.isInDoubt = false;
    if (hasCommitted) change.waiting.clear();
    return hasCommitted;
  }

  /** False if the journal did not take the decision, so that the change may still be made. */
  private async turnBack(change: UnfinishedChange, reason: string): Promise<boolean> {
    const undoing = await this.replace(change, change.entry.deltas, reason);
    if (undoing) await this.advance(undoing);
    else change.isInDoubt = change.entry.marker !== undefined;
    return undoing !== undefined;
  }

  /** Lets go of the stores in which the change is undone, so that their atoms are free for other changes. */
  private async narrow(change: UnfinishedChange): Promise<void> {
    if (change.waiting.size === change.entry.deltas.length) return;
    const rest = await this.replace(change, [...change.waiting.values()], change.entry.undo!);
    if (rest) fail(rest, change.failure);
  }

  private async replace(
    old: UnfinishedChange,
    deltas: readonly StoreDelta[],
    undo: string,
  ): Promise<UnfinishedChange | undefined> {
    const entry = newEntry(deltas, { since: old.entry.since, undo });
    try {
      await this.journal.record(entry, old.entry);
    } catch (error) {
      return void fail(old, error);
    }
    const undoing = this.adopt(entry);
    this.release(old, false);
    return undoing;
  }

  private async end(change: UnfinishedChange): Promise<void> {
    if (change.isAdopted) await this.learnOf(change.entry.deltas);
    this.hooks.written();
    await this.journal.record(undefined, change.entry);
    this.release(change, !change.isUndoing);
  }

  /** There is nothing to undo in a store that the config no longer has. */
  private adopt(entry: JournalEntry): UnfinishedChange {
    const { deltas, undo } = entry;
    const handleOf = (store: string): StoreHandle | undefined =>
      undo === undefined ? this.handleNamed(store) : this.find(store);
    return this.hold(new UnfinishedChange(entry, this.history.stage(deltas), changeOf(deltas), true, handleOf));
  }

  private hold(change: UnfinishedChange): UnfinishedChange {
    this.changes.add(change);
    return change;
  }

  private release(change: UnfinishedChange, isMade: boolean): void {
    if (!this.changes.delete(change)) return;
    const version = this.history.commit(change.staged);
    if (isMade) this.hooks.committed({ version, predicates: predicatesIn(change.entry.deltas), change: change.change });
    else this.hooks.committed({ version, predicates: [], change: NO_CHANGE });
  }

  private async learnOf(deltas: readonly StoreDelta[]): Promise<void> {
    await Promise.all(
      this.ownership.handles.map((handle) =>
        handle.learnOf(
          deltas.flatMap(({ store, add }) => (store === handle.name ? add.map((batch) => batch.predicate) : [])),
        ),
      ),
    );
  }
}

export function heldUpBy({ entry, stores: [store = 'journal'], failure }: UnfinishedChange): BeringError {
  return storeUnavailable(
    store,
    `an earlier change (${entry.id}) still waits for it, and this one depends on that, so nothing was written. See "bering pending". ${failure?.message ?? ''}`.trim(),
  );
}

function fail(change: UnfinishedChange, error: unknown): UnfinishedChange {
  change.failure = error instanceof Error ? error : new Error(messageOf(error));
  change.triedAt = performance.now();
  return change;
}

function pendingError({ stores, failure, isInDoubt }: UnfinishedChange): BeringError {
  const promise = isInDoubt
    ? 'The database did not confirm the change, which will be made whole or not at all.'
    : 'The change is in the journal and will complete by itself; until then no query sees any of it.';
  return new BeringError('WRITE_PENDING', `${promise} ${failure!.message}`, {
    stores: stores.length ? stores : ['journal'],
  });
}

function describe({ entry, stores, failure, isUndoing, isInDoubt }: UnfinishedChange): PendingChange {
  const { id, since, deltas, undo } = entry;
  const cause = failure?.message ?? '';
  return {
    id,
    since,
    state: isUndoing ? 'undoing' : isInDoubt ? 'in doubt' : 'completing',
    stores,
    predicates: [
      ...new Set(batchesIn(deltas).flatMap(({ size, predicate }) => (size ? predicateKey(predicate) : []))),
    ].sort(),
    added: sizeOf(deltas.flatMap(({ add }) => add)),
    removed: sizeOf(deltas.flatMap(({ remove }) => remove)),
    problem: isUndoing && undo !== cause ? `${cause} (The change is being undone: ${undo})` : cause,
  };
}
