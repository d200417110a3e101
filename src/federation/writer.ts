import { BeringError, badInput, hasCode, messageOf, storeUnavailable } from '../logic/index.js';
import type { AtomBatch, Deadline, Write } from '../store/index.js';
import { predicatesIn, type Change, type Commit, type StoreDelta } from './change.js';
import type { History } from './history.js';
import type { Journal } from './journal.js';
import type { Member } from './member.js';
import type { Ownership } from './ownership.js';
import { absentFrom, requireUp, routeChange } from './routing.js';

/** A change that is in the journal and hidden from readers, with the stores that still lack their share. */
interface Promised {
  readonly deltas: readonly StoreDelta[];
  readonly change: Change | undefined;
  readonly waiting: Map<Member, StoreDelta>;
  hasFailed?: boolean;
}

export interface WriterHooks {
  /** Runs when every store has its share, before the journal lets go of the change. */
  written(): void;
  committed(commit: Commit): void;
}

/** Makes changes one at a time, each whole or not at all: journal first, then the stores, and only then the readers. */
export class Writer {
  private queue: Promise<unknown> = Promise.resolve();
  private promised: Promised | undefined;
  private retrying: boolean = false;

  constructor(
    private readonly ownership: Ownership,
    private readonly history: History,
    private readonly journal: Journal,
    private readonly hooks: WriterHooks,
  ) {}

  get isPending(): boolean {
    return this.promised !== undefined;
  }

  /** Whether a change has failed to reach a store, as against being written just now. */
  get isStuck(): boolean {
    return this.promised?.hasFailed ?? false;
  }

  /** Runs work while no change is being made or is half made. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(async () => {
      await this.complete().catch((error: unknown) => {
        const store = hasCode(error, 'STORE_UNAVAILABLE') ? String(error.details['store']) : 'journal';
        throw storeUnavailable(
          store,
          `an earlier change still waits for it, so nothing was written. ${messageOf(error)}`,
        );
      });
      return work();
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** `prepare` gives the write, and `validate` may refuse it; no other change comes between them and the write itself. */
  change(
    prepare: () => Promise<Write>,
    validate: (change: Change) => Promise<void>,
    deadline: Deadline,
  ): Promise<Change> {
    return this.exclusively(async () => {
      deadline.check();
      const { deltas, ...change } = await routeChange(await prepare(), this.ownership, deadline);
      if (!deltas.length) return change;
      await validate(change);
      this.history.stage(deltas);
      try {
        await this.history.readsClearOf(deltas, deadline);
        await this.journal.begin(deltas);
      } catch (error) {
        this.history.unstage();
        throw error;
      }
      this.promise(deltas, change);
      await this.complete().catch((error: unknown) => {
        if (this.promised) this.promised.hasFailed = true;
        const stores = [...(this.promised?.waiting.keys() ?? [])].map((member) => member.name);
        const message = `The change is in the journal and will complete by itself; until then no query sees any of it. ${messageOf(error)}`;
        throw new BeringError('WRITE_PENDING', message, { stores });
      });
      return change;
    });
  }

  /** Adds atoms straight to their stores, for bulk loads. `stored` hears what each store took, even if another fails. */
  load(
    batches: readonly AtomBatch[],
    stored: (store: string, added: number) => void,
    deadline: Deadline,
  ): Promise<void> {
    return this.exclusively(async () => {
      const shares = new Map<Member, AtomBatch[]>();
      for (const batch of batches) {
        const writer = this.ownership.writerFor(batch.predicate);
        const others = this.ownership.owners(batch.predicate).filter((owner) => owner !== writer && owner.held);
        if (!shares.has(writer)) shares.set(writer, []);
        shares.get(writer)!.push(await absentFrom(others, batch, deadline));
      }
      for (const [member, add] of shares) {
        if (member.failure) await requireUp(member);
        member.store.admit?.({ add, remove: [] });
      }
      try {
        await all(
          [...shares].map(async ([member, add]) =>
            stored(member.name, (await member.write({ add, remove: [] })).added),
          ),
        );
        this.hooks.written();
      } finally {
        this.hooks.committed({
          version: this.history.commit(),
          predicates: batches.map((batch) => batch.predicate),
          change: undefined,
        });
      }
    });
  }

  /** Takes up the change that an earlier process left in the journal. Readers see none of it until it is complete. */
  async recover(): Promise<void> {
    const deltas = await this.journal.unfinished();
    if (!deltas) return;
    this.promise(deltas, undefined);
    this.promised!.hasFailed = true;
    this.history.stage(deltas);
  }

  /** Tries again to complete a pending change. */
  async retry(): Promise<void> {
    // A failure leaves it pending, which `isPending` shows and the next write reports.
    if (!this.promised || this.retrying) return;
    this.retrying = true;
    await this.exclusively(async () => undefined).catch(() => undefined);
    this.retrying = false;
  }

  async close(): Promise<void> {
    await this.queue;
    await this.journal.close();
  }

  private promise(deltas: readonly StoreDelta[], change: Change | undefined): void {
    const waiting = new Map(deltas.map((delta) => [this.memberNamed(delta.store), delta]));
    this.promised = { deltas, change, waiting };
  }

  private memberNamed(name: string): Member {
    const member = this.ownership.members.find((member) => member.name === name);
    if (!member)
      throw badInput(
        `The journal holds an unfinished change for store "${name}", which the config lacks. Put that store back.`,
      );
    return member;
  }

  private async complete(): Promise<void> {
    if (!this.promised) return;
    const { deltas, change, waiting } = this.promised;
    await all(
      [...waiting].map(async ([member, delta]) => {
        await member.write(delta);
        waiting.delete(member);
      }),
    );
    this.hooks.written();
    await this.journal.finish();
    this.promised = undefined;
    this.hooks.committed({ version: this.history.commit(), predicates: predicatesIn(deltas), change });
  }
}

/** Like Promise.all, but no write is still running when it throws. */
async function all(writes: readonly Promise<void>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(writes)) if (outcome.status === 'rejected') throw outcome.reason;
}
