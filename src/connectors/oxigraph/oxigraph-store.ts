import { existsSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import {
  BeringError,
  badInput,
  limitExceeded,
  messageOf,
  predicateKey,
  storeUnavailable,
  type Algebra,
  type Predicate,
  type Variable,
} from '../../logic/index.js';
import {
  Deadline,
  StoreFull,
  lockForProcess,
  offerJoin,
  type AtomBatch,
  type Bid,
  type CatalogEntry,
  type Declined,
  type EnumerateRequest,
  type JoinRequest,
  type Matches,
  type Offer,
  type Store,
  type StoreOptions,
  type Write,
  type WriteCounts,
} from '../../store/index.js';
import { BackgroundPace } from './background-pace.js';
import { changesFor, presence } from './changes.js';
import type { Dataset } from './dataset.js';
import type { LoggedTable } from './decoded-log.js';
import { DurableDataset } from './durable-dataset.js';
import { footprint, triplesPerAtom } from './footprint.js';
import { readJoin, readMatches, readPresent } from './reads.js';

const MB = 1024 * 1024;
/** Less waste than this is not worth a snapshot. */
const TOLERATED_WASTE = 8 * MB;
const CACHED_COSTS = { callCost: 5, keyCost: 0.1, rowCost: 0.04, joinMarkup: 60 };

/** It runs on the main thread, in calls of bounded work, so a point lookup pays for no hop to a worker. */
export class OxigraphStore implements Store {
  readonly kind: string = 'oxigraph';
  readonly name: string;
  readonly writable: boolean;
  private opening: Promise<DurableDataset> | undefined;
  private durable: DurableDataset | undefined;
  /** While Oxigraph is still taking in its log. */
  private loading:
    | { readonly pace: BackgroundPace; readonly decoded: Promise<void>; tables?: ReadonlyMap<string, LoggedTable> }
    | undefined;
  private writing: Promise<unknown> = Promise.resolve();
  private unlock: (() => void) | undefined;

  constructor(
    private readonly folder: string,
    private readonly maxMemoryMb: number,
    private readonly cacheMb: number,
    { name, readOnly }: StoreOptions,
  ) {
    this.name = name;
    this.writable = !readOnly;
  }

  /** A long log is still being loaded when this returns. Reads are served meanwhile, and writes wait. */
  async connect(): Promise<void> {
    if (this.durable) return;
    const opening = this.startOpening();
    await Promise.race([opening, this.loading?.decoded ?? opening]);
  }

  holdings(): readonly CatalogEntry[] {
    const logged = this.loading?.tables;
    if (logged)
      return [...logged.values()].map(({ predicate, atomCount }) => ({ ...predicate, source: 'managed', atomCount }));
    const tables = [...(this.durable?.dataset.tables.values() ?? [])];
    return tables.map(({ layout, atomCount }) => ({ ...layout.predicate, source: 'managed', atomCount }));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid {
    const table = this.durable?.dataset.tableOf(predicate);
    const logged = this.logged(predicate);
    const { atomCount = 0 } = table ?? logged ?? {};
    const distinct = (position: number): number =>
      table?.sides[position]?.terms ?? logged?.decoded?.distinct(position) ?? 1;
    const rows = bound.reduce(
      (left, position) => left / Math.max(1, Math.min(atomCount, distinct(position))),
      atomCount,
    );
    const costs =
      logged?.decoded || (table && this.durable!.dataset.cache.has(table))
        ? CACHED_COSTS
        : { callCost: 80, keyCost: 5, rowCost: 3 * triplesPerAtom(predicate.arity) };
    return { rows: bound.length === predicate.arity ? Math.min(1, rows) : rows, ...costs };
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const decoded = this.logged(request.predicate)?.decoded;
    return this.paced(
      decoded?.enumerate(request) ?? ((dataset): Iterable<Matches> => readMatches(dataset, request)),
      deadline,
    );
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    const decoded = this.logged(atoms.predicate)?.decoded;
    if (decoded)
      return presence(decoded.enumerate({ bound: [...atoms.columns.keys()], keys: atoms }), atoms.size, deadline);
    const { dataset } = this.durable ?? (await deadline.race(this.opened()));
    return presence(readPresent(dataset, atoms), atoms.size, deadline);
  }

  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    return offerJoin(algebra, given, (request, deadline) => this.join(request, deadline));
  }

  private join(request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> | undefined {
    const calls = this.durable && readJoin(this.durable.dataset, request);
    return calls && this.paced(calls, deadline);
  }

  admit(write: Write): void | Promise<void> {
    // How full it is shows only once it is loaded.
    if (this.loading) return this.opened().then(() => this.admit(write));
    const { add } = write;
    if (!this.writable) throw badInput(`Store "${this.name}" is read-only`);
    if (add.length === 0 || (this.durable?.dataset.liveBytes ?? 0) + footprint(add) <= this.maxMemoryMb * MB) return;
    throw limitExceeded(
      `stores.${this.name}.maxMemoryMb`,
      `Store "${this.name}" keeps its atoms in memory, and this change would take it past ${this.maxMemoryMb} MB. ` +
        'For more data, run the Oxigraph server and use a store of kind "sparql"',
    );
  }

  write(write: Write): Promise<WriteCounts> {
    const done = this.writing.then(() => this.commit(write));
    this.writing = done.catch(() => undefined);
    return done;
  }

  async close(): Promise<void> {
    await this.writing;
    this.loading?.pace.cancel();
    await Promise.allSettled([this.opening]);
    this.release();
  }

  private async commit(write: Write): Promise<WriteCounts> {
    const durable = await this.opened();
    const pace = new Deadline();
    const remove = await changesFor(durable.dataset, 'remove', write.remove, pace);
    const add = await changesFor(durable.dataset, 'add', write.add, pace);
    await this.admit({ add, remove });
    try {
      const { liveBytes, deadBytes } = durable.dataset;
      if (deadBytes > 0 && liveBytes + deadBytes + footprint(add) > this.maxMemoryMb * MB) await durable.snapshot(pace);
      await durable.commit([...remove, ...add], pace);
    } catch (error) {
      // A file error leaves all as it was. After any other, memory may lag behind the log, so it is read again.
      if ((error as NodeJS.ErrnoException).syscall) throw new StoreFull(this.name, messageOf(error));
      this.release();
      throw storeUnavailable(this.name, messageOf(error));
    }
    if (durable.dataset.deadBytes > Math.max(TOLERATED_WASTE, durable.dataset.liveBytes)) {
      // The write is safe in the old log; the next one tries again.
      await durable.snapshot(pace).catch(() => undefined);
    }
    const count = (batches: readonly AtomBatch[]): number => batches.reduce((sum, { size }) => sum + size, 0);
    return { added: count(add), removed: count(remove) };
  }

  private async *paced(
    calls: Iterable<Matches> | ((dataset: Dataset) => Iterable<Matches>),
    deadline: Deadline,
  ): AsyncIterable<Matches> {
    deadline.check();
    const all =
      typeof calls === 'function' ? calls((this.durable ?? (await deadline.race(this.opened()))).dataset) : calls;
    for (const matches of all) {
      if (matches.size > 0) yield matches;
      await deadline.pause();
    }
  }

  private logged(predicate: Predicate): LoggedTable | undefined {
    return this.loading?.tables?.get(predicateKey(predicate));
  }

  private opened(): Promise<DurableDataset> {
    const opening = this.startOpening();
    if (this.loading) this.loading.pace.isAwaited = true;
    return opening;
  }

  private startOpening(): Promise<DurableDataset> {
    return (this.opening ??= this.open().catch((error: unknown) => {
      this.release();
      throw error instanceof BeringError ? error : storeUnavailable(this.name, messageOf(error));
    }));
  }

  private async open(): Promise<DurableDataset> {
    if (!this.writable && !existsSync(this.folder)) throw new Error(`${this.folder} does not exist`);
    this.unlock = lockForProcess(joinPath(this.folder, 'lock'), `Store "${this.name}" (${this.folder})`);
    let onDecoded!: (tables: ReadonlyMap<string, LoggedTable>) => void;
    const decoded = new Promise<void>(
      (resolve) => (onDecoded = (tables): void => resolve(void (loading.tables = tables))),
    );
    const loading: NonNullable<typeof this.loading> = (this.loading = { pace: new BackgroundPace(), decoded });
    this.durable = await DurableDataset.open(this.folder, this.cacheMb * MB, onDecoded, loading.pace);
    this.loading = undefined;
    return this.durable;
  }

  private release(): void {
    this.durable?.close();
    this.unlock?.();
    this.opening = this.durable = this.unlock = this.loading = undefined;
  }
}
