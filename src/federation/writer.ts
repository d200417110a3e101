import { BeringError, badInput, messageOf, storeUnavailable } from '../logic/index.js';
import { Deadline, type AtomBatch, type Write } from '../store/index.js';
import { changeOf, predicatesIn, sizeOf, type Change, type Commit, type StoreDelta } from './change.js';
import type { History } from './history.js';
import type { JournalListener, Journal } from './journal.js';
import type { StoreHandle } from './store-handle.js';
import type { Ownership } from './ownership.js';
import { absentFrom, requireUp, routeChange } from './routing.js';

/** A change that is in the journal and hidden from readers, with the stores that still lack their share. */
interface PendingChange {
  readonly deltas: readonly StoreDelta[];
  readonly change: Change | undefined;
  readonly waiting: Map<StoreHandle, StoreDelta>;
  /** Whether another process began it. */
  isAdopted?: boolean;
  hasFailed?: boolean;
}

export interface WriterHooks {
  /** Runs when every store has its share, before the journal lets go of the change. */
  written(): void;
  committed(commit: Commit): void;
}

/** Makes changes one at a time, each whole or not at all: journal first, then the stores, and only then the readers. */
export class Writer implements JournalListener {
  private queue: Promise<unknown> = Promise.resolve();
  private pendingChange: PendingChange | undefined;
  private retrying: boolean = false;
  private isClosed: boolean = false;

  constructor(
    private readonly ownership: Ownership,
    private readonly history: History,
    private readonly journal: Journal,
    private readonly hooks: WriterHooks,
  ) {}

  /** The change that is in the journal, and that no reader sees yet. */
  get pending(): readonly StoreDelta[] | undefined {
    return this.pendingChange?.deltas;
  }

  /** Whether a change has failed to reach a store, as against being written just now. */
  get isStuck(): boolean {
    return this.pendingChange?.hasFailed ?? false;
  }

  get isRestoring(): boolean {
    return this.journal.isRestoring;
  }

  /** Runs work while no change is being made or is half made. The deadline bounds the wait for that. */
  exclusively<T>(work: () => Promise<T>, deadline: Deadline = new Deadline()): Promise<T> {
    if (this.isClosed) return Promise.reject(storeUnavailable('journal', 'it is closed. Nothing was written.'));
    let begin!: () => void;
    const begun = new Promise<void>((resolve) => (begin = resolve));
    const result = this.queue.then(() => {
      deadline.check();
      return this.journal.exclusively(async () => {
        await this.completeEarlier();
        deadline.check();
        begin();
        return work();
      });
    });
    this.queue = result.then(begin, begin);
    return deadline.race(begun).then(() => result);
  }

  /** `prepare` gives the write, and `validate` may refuse it; no other change comes between them and the write itself. */
  change(
    prepare: () => Promise<Write>,
    validate: (change: Change) => Promise<void>,
    deadline: Deadline,
  ): Promise<Change> {
    return this.exclusively(async () => {
      const { deltas, ...change } = await routeChange(await prepare(), this.ownership, deadline);
      if (!deltas.length) return change;
      await validate(change);
      await this.begin(deltas, change, deadline);
      await this.complete().catch((error: unknown) => {
        const stores = [...(this.pendingChange?.waiting.keys() ?? [])].map((handle) => handle.name);
        const message = `The change is in the journal and will complete by itself; until then no query sees any of it. ${messageOf(error)}`;
        throw new BeringError('WRITE_PENDING', message, { stores: stores.length ? stores : ['journal'] });
      });
      return change;
    }, deadline);
  }

  /** Adds atoms straight to their stores, for bulk loads. `stored` hears what each store took, even if another fails. */
  load(
    batches: readonly AtomBatch[],
    stored: (store: string, added: number) => void,
    deadline: Deadline,
  ): Promise<void> {
    return this.exclusively(async () => {
      const shares = new Map<StoreHandle, AtomBatch[]>();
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
    for (const delta of deltas) {
      const handle = this.handleNamed(delta.store);
      if (handle.failure) await requireUp(handle);
      await handle.store.admit?.(delta);
    }
    // The journal gets the predicates without their atoms, so that all replicas drop what they know of them, come what may.
    const outline = deltas.map(({ store, add, remove }) => ({
      store,
      add: add.map(emptied),
      remove: remove.map(emptied),
    }));
    await this.begin(outline, undefined, new Deadline());
    await all(
      deltas.map(async (delta) => {
        const { added } = await this.handleNamed(delta.store).write(delta);
        stored?.(delta.store, added);
      }),
    ).catch(async (error: unknown) => {
      await this.complete().catch(() => undefined);
      throw error;
    });
    await this.complete();
  }

  /** Within `exclusively`. */
  markRestoring(isRestoring: boolean): Promise<void> {
    return this.journal.markRestoring(isRestoring);
  }

  async begun(deltas: readonly StoreDelta[], withinMs: number): Promise<void> {
    this.adopt(deltas);
    await this.history.readsClearOf(deltas, new Deadline(withinMs)).catch(() => this.history.spoilReads(deltas));
  }

  async finished(): Promise<void> {
    if (!this.pendingChange) return;
    await this.learnOf(this.pendingChange.deltas);
    this.commit(this.pendingChange);
  }

  async restart(deltas: readonly StoreDelta[] | undefined): Promise<void> {
    await Promise.all(this.ownership.handles.map((handle) => handle.lookAgain()));
    this.pendingChange = undefined;
    const version = this.history.restart();
    if (deltas) this.adopt(deltas);
    this.hooks.committed({ version, predicates: this.ownership.predicates(), change: undefined });
  }

  /** Tries again to complete a pending change. */
  async retry(): Promise<void> {
    // A failure leaves it pending, which `isStuck` shows and the next write reports.
    if (!this.pendingChange || this.retrying) return;
    this.retrying = true;
    await this.exclusively(async () => undefined).catch(() => undefined);
    this.retrying = false;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue;
    await this.journal.close();
  }

  private async begin(deltas: readonly StoreDelta[], change: Change | undefined, deadline: Deadline): Promise<void> {
    this.history.stage(deltas);
    try {
      await this.history.readsClearOf(deltas, deadline);
      deadline.check();
      await this.journal.begin(deltas);
    } catch (error) {
      this.history.unstage();
      throw error;
    }
    this.pendingChange = { deltas, change, waiting: this.sharesOf(deltas) };
  }

  private adopt(deltas: readonly StoreDelta[]): void {
    this.pendingChange = { deltas, change: changeOf(deltas), waiting: this.sharesOf(deltas), isAdopted: true };
    this.history.stage(deltas);
  }

  private sharesOf(deltas: readonly StoreDelta[]): Map<StoreHandle, StoreDelta> {
    const shares = deltas.filter(({ add, remove }) => sizeOf(add) + sizeOf(remove));
    return new Map(shares.map((delta) => [this.handleNamed(delta.store), delta]));
  }

  private handleNamed(name: string): StoreHandle {
    const handle = this.ownership.handles.find((handle) => handle.name === name);
    if (!handle)
      throw badInput(
        `The journal holds an unfinished change for store "${name}", which the config lacks. Put that store back.`,
      );
    return handle;
  }

  private completeEarlier(): Promise<void> {
    return this.complete().catch((error: unknown) => {
      const [store = 'journal'] = [...(this.pendingChange?.waiting.keys() ?? [])].map(({ name }) => name);
      throw storeUnavailable(
        store,
        `an earlier change still waits for it, so nothing was written. ${messageOf(error)}`,
      );
    });
  }

  private async complete(): Promise<void> {
    const { pendingChange } = this;
    if (!pendingChange) return;
    try {
      await this.journal.announce();
      await all(
        [...pendingChange.waiting].map(async ([handle, delta]) => {
          await handle.write(delta);
          pendingChange.waiting.delete(handle);
        }),
      );
      if (pendingChange.isAdopted) await this.learnOf(pendingChange.deltas);
      this.hooks.written();
      await this.journal.finish();
    } catch (error) {
      pendingChange.hasFailed = true;
      throw error;
    }
    this.commit(pendingChange);
  }

  private commit({ deltas, change }: PendingChange): void {
    this.pendingChange = undefined;
    this.hooks.committed({ version: this.history.commit(), predicates: predicatesIn(deltas), change });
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

function emptied({ predicate }: AtomBatch): AtomBatch {
  return { predicate, size: 0, columns: Array.from({ length: predicate.arity }, () => []) };
}

/** Like Promise.all, but no write is still running when it throws. */
async function all(writes: readonly Promise<void>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(writes)) if (outcome.status === 'rejected') throw outcome.reason;
}
