import { setTimeout as sleep } from 'node:timers/promises';
import {
  atomsOf,
  hasCode,
  messageOf,
  predicateKey,
  storeUnavailable,
  type Algebra,
  type BeringError,
  type Predicate,
  type Term,
  type Variable,
} from '../logic/index.js';
import {
  runningThrough,
  type AtomBatch,
  type Bid,
  type CatalogEntry,
  type Deadline,
  type Declined,
  type EnumerateRequest,
  type Fence,
  type Matches,
  type Offer,
  type Reader,
  type Rows,
  type Store,
  type Write,
  type WriteCounts,
} from '../store/index.js';

export interface StoreCall {
  readonly store: string;
  readonly operation: 'enumerate' | 'check' | 'join' | 'write';
  readonly rows: number;
  readonly milliseconds: number;
  readonly failed: boolean;
}

export interface StoreHandleOptions {
  readonly store: Store;
  /** The predicate names that the config gives to this store. */
  readonly claims: readonly Term[];
  readonly viewNames: readonly Term[];
}

const PROBE_GRACE_MS = 2000;
/** A plan must still be made while a store is down; running it then fails with the store's name. */
const ABSENT_BID: Bid = { rows: 1, callCost: 0, keyCost: 0, rowCost: 0 };

const NO_OFFER: Declined = { declined: 'it takes no subtrees now', isRoutine: true };

/** A store as the federation sees it: whether it is up, what it is known to hold, and what its calls cost. */
export class StoreHandle implements Reader {
  readonly name: string;
  readonly store: Store;
  readonly claims: ReadonlySet<Term>;
  readonly viewNames: ReadonlySet<Term>;
  /** Why it is down; undefined while it is up. */
  failure: BeringError | undefined;
  /** Undefined until it has been reached once, by this process or an earlier one. */
  catalog: ReadonlyMap<string, CatalogEntry> | undefined;
  /** Whether other replicas may have given it predicates since it was last reached, or it says that it may have more. */
  mayHoldMore: boolean = false;
  private isClosed: boolean = false;
  private readonly ceded: Set<string> = new Set();
  private probing: Promise<void> | undefined;

  constructor(
    { store, claims, viewNames }: StoreHandleOptions,
    remembered: readonly CatalogEntry[] | undefined,
    private readonly observe: (call: StoreCall) => void,
  ) {
    this.name = store.name;
    this.store = store;
    this.claims = new Set(claims);
    this.viewNames = new Set(viewNames);
    this.failure = storeUnavailable(store.name, 'it has not been reached yet');
    if (remembered) this.hold(remembered);
  }

  /** Asks the store whether it is up and what it holds. Only a fault other than an outage is thrown. */
  probe(): Promise<void> {
    return (this.probing ??= this.connect().finally(() => (this.probing = undefined)));
  }

  /** After writes by other processes, of which nothing is known. */
  async lookAgain(): Promise<void> {
    // A probe under way may have looked before those writes.
    if (!this.failure) await this.probing?.catch(() => undefined);
    if (!this.failure) await this.probe().catch(() => undefined);
    if (this.failure) this.mayHoldMore = true;
  }

  /** After another process added atoms of these predicates. Counts may lag, but none may pass for empty. */
  async learnOf(predicates: readonly Predicate[]): Promise<void> {
    const isEmpty = (predicate: Predicate): boolean => {
      const entry = this.catalog?.get(predicateKey(predicate));
      return !entry || entry.atomCount === 0;
    };
    if (!predicates.some(isEmpty)) return;
    await this.lookAgain();
    if (!this.failure || !this.catalog) return;
    const added = predicates.map((predicate): CatalogEntry => ({
      ...predicate,
      source: 'managed',
      atomCount: undefined,
    }));
    this.hold([...this.catalog.values(), ...added]);
  }

  /** Stops holding what was moved away: its empty predicates whose names the config gives only to other stores. */
  cede(claimed: ReadonlySet<Term>): void {
    if (!this.catalog) return;
    for (const [key, { name, source, atomCount }] of this.catalog)
      if (source === 'managed' && atomCount === 0 && claimed.has(name) && !this.claims.has(name)) this.ceded.add(key);
    this.hold([...this.catalog.values()]);
  }

  private async connect(): Promise<void> {
    if (this.isClosed) return;
    try {
      await this.store.connect();
      this.hold(this.store.holdings());
      this.failure = undefined;
      this.mayHoldMore = this.store.mayHoldMore ?? false;
    } catch (error) {
      const outage = hasCode(error, 'STORE_UNAVAILABLE');
      this.failure = outage ? error : storeUnavailable(this.name, messageOf(error));
      if (!outage || error.details['locked']) throw error;
    }
  }

  private hold(holdings: readonly CatalogEntry[]): void {
    const held = new Map<string, CatalogEntry>();
    // A store may hold one predicate both ways. It then counts as the view, which can change at any time.
    for (const entry of holdings) {
      const key = predicateKey(entry);
      if (entry.atomCount !== 0) this.ceded.delete(key);
      if (held.get(key)?.source !== 'view' && !this.ceded.has(key)) held.set(key, entry);
    }
    // A broken view stays in the catalog, so that whatever ranges over all predicates fails and does not pass it over.
    for (const [name, { arity }] of this.store.brokenViews ?? []) {
      const known = arity ?? [...(this.catalog?.values() ?? [])].find((entry) => entry.name === name)?.arity;
      if (known !== undefined)
        held.set(predicateKey({ name, arity: known }), { name, arity: known, source: 'view', atomCount: undefined });
    }
    this.catalog = held;
  }

  /** Why the predicate with this name cannot be read here, if it cannot. */
  faultOf(name: Term): Error | undefined {
    return this.failure ?? this.store.brokenViews?.get(name)?.error;
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    return this.faultOf(predicate.name) ? ABSENT_BID : this.store.bid(predicate, bound);
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const fault = this.faultOf(request.predicate.name);
    if (fault) throw fault;
    return this.stream('enumerate', this.store.enumerate(request, deadline));
  }

  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    const isBroken = this.store.brokenViews?.size && atomsOf(algebra).some(({ predicate }) => this.faultOf(predicate));
    const offer = this.failure || isBroken ? undefined : this.store.offer?.(algebra, given);
    if (!offer || 'declined' in offer) return offer ?? NO_OFFER;
    return runningThrough(offer, (rows) => this.stream('join', rows));
  }

  check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    const fault = this.faultOf(atoms.predicate.name);
    if (fault) return Promise.reject(fault);
    return this.call(
      'check',
      () => this.store.check(atoms, deadline),
      () => atoms.size,
    );
  }

  async write(write: Write, fence?: Fence): Promise<WriteCounts> {
    const counts = await this.call(
      'write',
      () => this.store.write(write, fence),
      ({ added, removed }) => added + removed,
    );
    this.hold(this.store.holdings());
    return counts;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const closed = Promise.resolve(this.probing)
      .catch(() => undefined)
      .then(() => this.store.close());
    // The probe of a store that hangs would hold up the stop for a whole time-out.
    if (!this.probing) return closed;
    const isLate = await Promise.race([closed.then(() => false), sleep(PROBE_GRACE_MS, true, { ref: false })]);
    if (isLate) await this.store.close();
  }

  private async call<T>(
    operation: StoreCall['operation'],
    work: () => Promise<T>,
    rowsOf: (result: T) => number,
  ): Promise<T> {
    if (this.failure) throw this.failure;
    const start = performance.now();
    try {
      const result = await work();
      this.report(operation, start, rowsOf(result), false);
      return result;
    } catch (error) {
      throw this.failed(operation, start, error);
    }
  }

  private async *stream<T extends Rows>(
    operation: StoreCall['operation'],
    batches: AsyncIterable<T>,
  ): AsyncIterable<T> {
    let start = performance.now();
    let empty = true;
    try {
      for await (const matches of batches) {
        empty = false;
        this.report(operation, start, matches.size, false);
        yield matches;
        start = performance.now();
      }
    } catch (error) {
      throw this.failed(operation, start, error);
    }
    if (empty) this.report(operation, start, 0, false);
  }

  private failed(operation: StoreCall['operation'], start: number, error: unknown): unknown {
    this.report(operation, start, 0, true);
    // The probe decides whether the store is down: a full disk, say, fails writes alone. It records any fault in `failure`.
    if (hasCode(error, 'STORE_UNAVAILABLE')) this.probe().catch(() => undefined);
    return error;
  }

  private report(operation: StoreCall['operation'], start: number, rows: number, failed: boolean): void {
    this.observe({ store: this.name, operation, rows, milliseconds: performance.now() - start, failed });
  }
}
