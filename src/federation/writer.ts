import { storeUnavailable } from '../logic/index.js';
import { Deadline, type AtomBatch } from '../store/index.js';
import { batchesIn, emptyBatch, type Change, type StoreDelta } from './change.js';
import { GroupCommit, type Proposal } from './group-commit.js';
import type { History } from './history.js';
import type { Journal } from './journal.js';
import type { Ownership } from './ownership.js';
import { absentFrom, requireUp } from './routing.js';
import { RowChange } from './row-change.js';
import type { StoreHandle } from './store-handle.js';
import { Turns } from './turns.js';
import { newEntry } from './unfinished-change.js';
import { UnfinishedChanges, heldUpBy, type PendingChange, type WriterHooks } from './unfinished-changes.js';
import type { Concern, Validator } from './validation.js';

const EVERY_PREDICATE = { reads: (): boolean => true, isMonotone: false };

/** Makes each change whole or not at all: journal first, then the stores, and only then the readers. */
export class Writer {
  readonly unfinished: UnfinishedChanges;
  private readonly turns: Turns;
  private readonly groups: GroupCommit;
  private isRetrying: boolean = false;
  private isClosed: boolean = false;

  constructor(
    private readonly ownership: Ownership,
    private readonly history: History,
    private readonly journal: Journal,
    private readonly hooks: WriterHooks,
  ) {
    this.unfinished = new UnfinishedChanges(ownership, history, journal, hooks);
    this.turns = new Turns(journal, this.unfinished);
    this.groups = new GroupCommit(this.turns, ownership, this.unfinished);
  }

  /** What waits for a store, and no reader sees yet. A change that is being written just now may still be refused. */
  get pending(): readonly StoreDelta[] | undefined {
    const deltas = this.unfinished.completing.flatMap(({ entry, failure, isInDoubt }) =>
      failure && !isInDoubt ? entry.deltas : [],
    );
    return deltas.length ? deltas : undefined;
  }

  /** Whether a change has failed to reach a store, as against being written just now. */
  get isStuck(): boolean {
    return this.unfinished.list().length > 0;
  }

  get isRestoring(): boolean {
    return this.journal.isRestoring;
  }

  /** Runs work while no change is being made or may still be made. The deadline bounds the wait for that. */
  exclusively<T>(work: () => Promise<T>, deadline: Deadline = new Deadline()): Promise<T> {
    return this.turns.take(() => {
      const [earlier] = this.unfinished.completing;
      return earlier ? Promise.reject(heldUpBy(earlier)) : work();
    }, deadline);
  }

  /**
   * `prepare` gives the write, and may run more than once. The validator may refuse it. The outcome is as if no other
   * change came between them and the write itself. Changes with the same validator may be made together.
   */
  change(
    prepare: () => Promise<Proposal>,
    validator: Validator | Validator['validate'],
    deadline: Deadline,
  ): Promise<Change> {
    if (this.isClosed) return Promise.reject(storeUnavailable('journal', 'it is closed. Nothing was written.'));
    const whole =
      typeof validator === 'function' ? { validate: validator, concern: (): Concern => EVERY_PREDICATE } : validator;
    return this.groups.submit(prepare, whole, deadline);
  }

  /** Runs a change that may hold rows of one of the user's databases. It has a turn of its own. */
  changeRows<T>(work: (change: RowChange) => Promise<T>, deadline: Deadline): Promise<T> {
    const { ownership, history, journal, unfinished, hooks } = this;
    return this.turns.take(async () => {
      const change = new RowChange({ ownership, history, journal, unfinished, hooks }, deadline);
      try {
        return await work(change);
      } finally {
        await change.close();
      }
    }, deadline);
  }

  /** Adds atoms straight to their stores, for bulk loads. `stored` hears what each store took, even if another fails. */
  load(
    batches: readonly AtomBatch[],
    stored: (store: string, added: number) => void,
    deadline: Deadline,
  ): Promise<void> {
    return this.turns.take(async () => {
      const shares = new Map<StoreHandle, AtomBatch[]>();
      this.unfinished.requireIndependent(batches);
      for (const batch of batches) {
        const writer = this.ownership.writerFor(batch.predicate);
        const others = this.ownership.owners(batch.predicate).filter((owner) => owner !== writer && owner.catalog);
        if (!shares.has(writer)) shares.set(writer, []);
        shares.get(writer)!.push(await absentFrom(others, batch, deadline));
      }
      await this.writeInBulk(
        [...shares].map(([{ name }, add]) => ({ store: name, add, remove: [] })),
        stored,
      );
    }, deadline);
  }

  /** Within `exclusively`: writes to the named stores, neither as one change nor hidden from readers. */
  async writeInBulk(deltas: readonly StoreDelta[], stored?: (store: string, added: number) => void): Promise<void> {
    const { unfinished } = this;
    unfinished.requireIndependent(batchesIn(deltas));
    for (const delta of deltas) {
      const handle = unfinished.handleNamed(delta.store);
      if (handle.failure) await requireUp(handle);
      await handle.store.admit?.(delta);
    }
    // The journal gets the predicates without their atoms, so that all replicas drop what they know of them, come what may.
    const outline = deltas.map(({ store, add, remove }) => ({
      store,
      add: add.map(({ predicate }) => emptyBatch(predicate)),
      remove: remove.map(({ predicate }) => emptyBatch(predicate)),
    }));
    const change = await unfinished.begin(newEntry(outline), undefined, new Deadline());
    const outcomes = await Promise.allSettled(
      deltas.map(async (delta) => {
        const { added } = await unfinished.handleNamed(delta.store).write(delta, unfinished.fence);
        stored?.(delta.store, added);
      }),
    );
    outcomes.push(...(await Promise.allSettled([unfinished.make(change, true)])));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** Within `exclusively`. */
  markRestoring(isRestoring: boolean): Promise<void> {
    return this.journal.markRestoring(isRestoring);
  }

  /** Undoes the pending change with this id, or all of them. Gives them as they were. */
  abandon(id?: string, deadline?: Deadline): Promise<PendingChange[]> {
    return this.turns.take(() => this.unfinished.abandon(id), deadline);
  }

  /** Tries again to end the unfinished changes. Every turn starts with that. */
  async retry(): Promise<void> {
    if (this.isRetrying || !this.unfinished.hasDue) return;
    this.isRetrying = true;
    await this.turns.take(async () => undefined).catch(() => undefined);
    this.isRetrying = false;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.groups.drained();
    await this.turns.close();
    await this.journal.close();
  }
}
