import { setTimeout as sleep } from 'node:timers/promises';
import { BeringError, hasCode, messageOf, storeUnavailable } from '../logic/index.js';
import type { Ledger, LedgerEdit, LedgerPage } from '../store/index.js';
import { RESTORE_UNFINISHED, entriesIn, type JournalEntry, type JournalListener, type Journal } from './journal.js';

export interface ReplicaOptions {
  readonly ledger: Ledger;
  /** How long a silent replica holds up writes, and how long a replica answers without word from the ledger. */
  readonly leaseMs: number;
}

const RENEWALS_PER_LEASE = 5;
const LONGEST_POLL_MS = 50;
const UNREAD: LedgerPage = { step: -2, change: null, rules: '[]', restoring: false };

/**
 * The journal of one gateway among several. A writer publishes each step in the ledger, and goes on only when every
 * other replica has taken it in or has let its lease run out. A replica answers only while its lease runs. So all of
 * them hide a change before a store sees it, and show it before it is acknowledged, and a read costs no round trip.
 */
export class Replica implements Journal {
  readonly isShared: boolean = true;
  /** Why the ledger cannot be reached; undefined while it can. */
  failure: BeringError | undefined;
  private readonly ledger: Ledger;
  private readonly leaseMs: number;
  private listener!: JournalListener;
  private page: LedgerPage = UNREAD;
  private entries: readonly JournalEntry[] = [];
  private leaseEndsAt: number = 0;
  /** The last step that every other replica is known to have taken in. */
  private announced: number = -1;
  private isWriting: boolean = false;
  /** Renewals and edits take turns, so that this replica never mistakes its own step for another's. */
  private turn: Promise<unknown> = Promise.resolve();
  private nextRenewal: Promise<void> | undefined;
  private heartbeat: NodeJS.Timeout | undefined;
  private isClosed: boolean = false;

  constructor(
    { ledger, leaseMs }: ReplicaOptions,
    private readonly forRestore: boolean,
    private readonly onRules: (texts: readonly string[]) => void,
  ) {
    this.ledger = ledger;
    this.leaseMs = leaseMs;
  }

  get rules(): readonly string[] {
    return JSON.parse(this.page.rules) as string[];
  }

  get isRestoring(): boolean {
    return this.page.restoring;
  }

  /** Whether it is sure to know of every change that any store has seen. */
  get isCurrent(): boolean {
    return this.hasLease && (this.forRestore || !this.page.restoring);
  }

  /** Resolves when it is current, and throws if it cannot be. */
  async catchUp(): Promise<void> {
    // The heartbeat keeps trying, so that requests need not wait for a ledger that is down.
    if (!this.hasLease && this.failure) throw this.failure;
    if (!this.hasLease) await this.renew();
    this.refuseWhileRestoring();
  }

  async open(listener: JournalListener): Promise<void> {
    this.listener = listener;
    const beat = (): void => void this.renew().catch(() => undefined);
    this.ledger.listen(beat);
    await this.renew().catch((error: unknown) => {
      if (!hasCode(error, 'STORE_UNAVAILABLE')) throw error;
    });
    this.heartbeat = setInterval(beat, this.leaseMs / RENEWALS_PER_LEASE).unref();
  }

  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    await this.ledger.lock();
    let first: number | undefined;
    try {
      await this.renew();
      this.refuseWhileRestoring();
      first = this.page.step;
      this.isWriting = true;
      return await work();
    } finally {
      // Without the ledger, only the end of their leases makes sure that no replica answers from before the change.
      if (first !== undefined && first !== this.page.step) await this.announce().catch(() => sleep(this.leaseMs));
      this.isWriting = false;
      await this.ledger.unlock();
    }
  }

  async record(begun: JournalEntry | undefined, ended?: JournalEntry): Promise<void> {
    const entries = [...this.entries.filter(({ id }) => id !== ended?.id), ...(begun ? [begun] : [])];
    await this.edit({ change: entries.length ? JSON.stringify(entries) : null });
    this.entries = entries;
  }

  /** The session that holds the lock still answers, so nobody else has written since it was taken. */
  async fence(): Promise<void> {
    await this.ledger.isAwaited(this.page.step);
  }

  async announce(): Promise<void> {
    for (let polls = 0; await this.ledger.isAwaited(this.page.step); polls++)
      await sleep(Math.min(1 + polls / 2, LONGEST_POLL_MS));
    this.announced = this.page.step;
  }

  writeRules(texts: readonly string[]): Promise<void> {
    return this.edit({ rules: JSON.stringify(texts) });
  }

  markRestoring(restoring: boolean): Promise<void> {
    return this.edit({ restoring });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.leaseEndsAt = 0;
    clearInterval(this.heartbeat);
    await this.turn;
    await this.ledger.close();
  }

  private get hasLease(): boolean {
    return performance.now() < this.leaseEndsAt;
  }

  private refuseWhileRestoring(): void {
    if (this.page.restoring && !this.forRestore) throw storeUnavailable('journal', RESTORE_UNFINISHED);
  }

  private async edit(edit: LedgerEdit): Promise<void> {
    // A replica that missed a step would have to break off its queries.
    if (this.announced !== this.page.step) await this.announce();
    return this.inTurn(async () => {
      await this.ledger.edit(this.page.step, edit).catch((error: unknown) => {
        const message = `The journal did not confirm the change, which will be made whole or not at all. ${messageOf(error)}`;
        throw new BeringError('WRITE_PENDING', message, { stores: ['journal'] });
      });
      this.page = { ...this.page, ...edit, step: this.page.step + 1 };
    });
  }

  /** Takes in all that the ledger holds at the time of the call. */
  private renew(): Promise<void> {
    return (this.nextRenewal ??= this.inTurn(async () => {
      this.nextRenewal = undefined;
      try {
        if (this.isClosed) throw storeUnavailable('journal', 'it is closed');
        const start = performance.now();
        const page = await this.ledger.renew(this.page.step, this.leaseMs);
        if (page) await this.takeIn(page);
        this.leaseEndsAt = start + this.leaseMs;
        this.failure = undefined;
        // The next renewal tells the writer that this step is in.
        if (page) this.renew().catch(() => undefined);
      } catch (error) {
        this.failure = error instanceof BeringError ? error : storeUnavailable('journal', messageOf(error));
        throw error;
      }
    }));
  }

  private async takeIn(page: LedgerPage): Promise<void> {
    const before = this.page;
    const entries = page.change === null ? [] : entriesIn(page.change);
    try {
      if (this.isWriting) throw storeUnavailable('journal', 'another replica has taken over the writing');
      const isInStep = page.step === before.step + 1 && this.hasLease;
      if (isInStep) await this.listener.follow(entries, this.leaseMs / 2);
      if (!isInStep || !this.hasLease) {
        this.leaseEndsAt = 0;
        await this.listener.restart(entries);
      }
      if (page.rules !== before.rules) this.onRules(JSON.parse(page.rules) as string[]);
      this.page = page;
      this.entries = entries;
    } catch (error) {
      this.leaseEndsAt = 0;
      throw error;
    }
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }
}
