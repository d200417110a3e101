import { BeringError, badInput, messageOf } from '../logic/index.js';
import type { Deadline, RowFootprint, RowTransaction } from '../store/index.js';
import { batchesIn, emptyBatch, type Change, type StoreDelta } from './change.js';
import type { Proposal } from './group-commit.js';
import type { History } from './history.js';
import type { Journal } from './journal.js';
import type { Ownership } from './ownership.js';
import { requireUp, routeChange, type RoutedChange } from './routing.js';
import type { StoreHandle } from './store-handle.js';
import { isOutage, newEntry } from './unfinished-change.js';
import type { UnfinishedChanges, WriterHooks } from './unfinished-changes.js';

interface WriterParts {
  readonly ownership: Ownership;
  readonly history: History;
  readonly journal: Journal;
  readonly unfinished: UnfinishedChanges;
  readonly hooks: WriterHooks;
}

/**
 * A change of the user's own rows in one database, and of managed atoms anywhere. A write to rows is not idempotent, so it
 * is never replayed. Its commit decides: the atoms are written before it, hidden, and are undone unless it succeeds.
 */
export class RowChange {
  private open: { handle: StoreHandle; transaction: Promise<RowTransaction> } | undefined;

  constructor(
    private readonly parts: WriterParts,
    private readonly deadline: Deadline,
  ) {}

  /** The transaction in the store, which begins at the first call. Reads under the change's deadline then go through it. */
  async rowsOf(handle: StoreHandle): Promise<RowTransaction> {
    if (this.open && this.open.handle !== handle)
      throw badInput(
        `Nothing was changed: one change cannot hold rows of both "${this.open.handle.name}" and "${handle.name}", since two databases cannot commit as one`,
      );
    return (this.open ??= { handle, transaction: this.begin(handle) }).transaction;
  }

  /** Undefined if no row was changed. */
  async footprint(): Promise<RowFootprint | undefined> {
    const footprint = await (await this.open?.transaction)?.footprint();
    return footprint?.predicates.length ? footprint : undefined;
  }

  /** Works out what the write of managed atoms would really change. */
  async route(proposal: Proposal): Promise<RoutedChange> {
    const { ownership, unfinished } = this.parts;
    unfinished.requireIndependent(batchesIn([proposal]), proposal.read);
    const routed = await routeChange(proposal, ownership, this.deadline);
    unfinished.requireFree(routed.deltas.map(({ store }) => store));
    return routed;
  }

  async commit({ deltas, ...change }: RoutedChange, footprint: RowFootprint | undefined): Promise<void> {
    const { unfinished } = this.parts;
    this.deadline.check();
    if (!footprint) {
      // Its locks could keep the store from taking the atoms.
      await this.close();
      if (deltas.length) await unfinished.make(await unfinished.begin(newEntry(deltas), change, this.deadline), true);
      return;
    }
    const outline = { store: this.open!.handle.name, add: [], remove: footprint.predicates.map(emptyBatch) };
    await (deltas.length ? this.commitWithAtoms(deltas, outline, change) : this.commitAlone(outline, change));
  }

  async close(): Promise<void> {
    await (await this.open?.transaction.catch(() => undefined))?.close();
  }

  private async begin(handle: StoreHandle): Promise<RowTransaction> {
    if (handle.failure) await requireUp(handle);
    // The database holds one marker for this journal, and that is still needed.
    this.parts.unfinished.requireDecided(handle.name);
    return handle.store.rows!.begin(this.deadline);
  }

  /** The database's own transaction is all that it takes. The journal only tells the other replicas. */
  private async commitAlone(outline: StoreDelta, change: Change): Promise<void> {
    const { history, journal, unfinished, hooks } = this.parts;
    const { handle, transaction } = this.open!;
    const notice = journal.isShared && (await unfinished.begin(newEntry([outline]), change, this.deadline));
    try {
      await unfinished.fence();
      await (await transaction).commit().catch((error: unknown) => {
        if (!isOutage(error)) throw error;
        const message = `The database did not confirm the change, which was made whole or not at all. ${messageOf(error)}`;
        throw new BeringError('WRITE_PENDING', message, { stores: [handle.name] });
      });
    } finally {
      const predicates = outline.remove.map(({ predicate }) => predicate);
      if (notice) await unfinished.make(notice, true).catch(() => undefined);
      else hooks.committed({ version: history.commit(history.stage([])), predicates, change });
    }
  }

  private async commitWithAtoms(deltas: readonly StoreDelta[], outline: StoreDelta, atoms: Change): Promise<void> {
    const { unfinished, hooks } = this.parts;
    const { handle } = this.open!;
    const rows = await this.open!.transaction;
    const entry = newEntry([...deltas, outline]);
    const marker = { store: handle.name, journal: hooks.journalId(), change: entry.id };
    await rows.mark(marker);
    const change = await unfinished.begin({ ...entry, marker }, atoms, this.deadline);
    const joined = rows.isExclusive ? change.waiting.get(handle) : undefined;
    if (joined) change.waiting.delete(handle);
    let isCommitting = false;
    await unfinished.make(
      change,
      () => isCommitting,
      async () => {
        try {
          await change.writeShares(unfinished.fence);
          await unfinished.fence();
          isCommitting = true;
          await (joined ? handle.write(joined) : rows.commit());
          change.isInDoubt = false;
        } finally {
          await rows.close();
        }
      },
    );
  }
}
