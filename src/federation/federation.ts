import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { badInput } from '../logic/index.js';
import { lockForProcess } from '../store/index.js';
import type { Commit } from './change.js';
import { hasUnfinishedChange, hasUnfinishedRestore, journalId, openFileJournal } from './file-journal.js';
import { History } from './history.js';
import type { Journal } from './journal.js';
import { Ownership } from './ownership.js';
import { RememberedHoldings } from './remembered-holdings.js';
import { Replica, type ReplicaOptions } from './replica.js';
import { Snapshot } from './snapshot.js';
import { StoreHandle, type StoreCall, type StoreHandleOptions } from './store-handle.js';
import { Writer } from './writer.js';

export interface FederationOptions {
  readonly handles: readonly StoreHandleOptions[];
  /** By default the first that takes atoms and is not one whose own rows are written. */
  readonly defaultStore?: string | undefined;
  readonly dataDir: string;
  /** For one gateway among several on the same stores. */
  readonly replicas?: ReplicaOptions | undefined;
  /** Opens data that a restore has left unfinished, which is otherwise refused. */
  readonly forRestore?: boolean | undefined;
}

export interface FederationEvents {
  commit: [Commit];
  call: [StoreCall];
  /** Another replica has changed the rules that mutations added. */
  rules: [readonly string[]];
}

const WATCH_MS = 1000;
/** A store that is up is asked only at every fifth watch. */
const WATCHES_PER_REFRESH = 5;

/** The stores as one: snapshots to read, a writer to change them, and a watch that notices outages and returns. */
export class Federation {
  readonly events: EventEmitter<FederationEvents> = new EventEmitter<FederationEvents>().setMaxListeners(0);
  readonly ownership: Ownership;
  readonly writer: Writer;
  /** Undefined for a gateway that runs alone. */
  readonly replica: Replica | undefined;
  private readonly journal: Journal;
  private readonly history: History;
  private readonly remembered: RememberedHoldings;
  private watch: NodeJS.Timeout | undefined;
  private closing: Promise<void> | undefined;

  private constructor(
    options: FederationOptions,
    private readonly unlock: () => void,
  ) {
    this.remembered = new RememberedHoldings(options.dataDir);
    const observe = (call: StoreCall): void => void this.events.emit('call', call);
    const handles = options.handles.map(
      (handle) => new StoreHandle(handle, this.remembered.of(handle.store.name), observe),
    );
    const fallback = handles.find((handle) =>
      options.defaultStore === undefined
        ? handle.store.writable && !handle.store.rows
        : handle.name === options.defaultStore,
    );
    this.ownership = new Ownership(handles, fallback);
    const { dataDir, replicas, forRestore = false } = options;
    if (replicas && (hasUnfinishedChange(dataDir) || hasUnfinishedRestore(dataDir)))
      throw badInput(`${dataDir} holds an unfinished change or restore. Finish it without "replicas" in the config.`);
    this.replica = replicas && new Replica(replicas, forRestore, (texts) => this.events.emit('rules', texts));
    this.journal = this.replica ?? openFileJournal(dataDir, forRestore);
    this.history = new History(this.replica);
    let id: string | undefined;
    this.writer = new Writer(this.ownership, this.history, this.journal, {
      journalId: (): string => (id ??= journalId(dataDir)),
      written: (): void => this.remembered.saveIfGrown(handles),
      committed: (commit: Commit): void => void this.events.emit('commit', commit),
    });
  }

  /** Opens even when a store is down. It fails on a store that is wrongly set up, damaged, or in use by another process. */
  static async open(options: FederationOptions): Promise<Federation> {
    const unlock = lockForProcess(join(options.dataDir, 'lock'), `The data in ${options.dataDir}`);
    let federation: Federation | undefined;
    try {
      federation = new Federation(options, unlock);
      await federation.start();
      return federation;
    } catch (error) {
      if (federation) await federation.close();
      else unlock();
      throw error;
    }
  }

  get handles(): readonly StoreHandle[] {
    return this.ownership.handles;
  }

  get version(): number {
    return this.history.version;
  }

  /** Awaited before a snapshot, it makes that show every change that any replica has acknowledged. */
  catchUp(): Promise<void> | undefined {
    return this.history.confirm(Infinity);
  }

  snapshot(): Snapshot {
    return new Snapshot(this.ownership, this.history);
  }

  close(): Promise<void> {
    clearInterval(this.watch);
    return (this.closing ??= this.writer
      .close()
      .finally(() => Promise.all(this.handles.map((handle) => handle.close())))
      .finally(this.unlock));
  }

  private async start(): Promise<void> {
    await Promise.all(this.handles.map((handle) => handle.probe()));
    this.remember();
    await this.journal.open(this.writer.unfinished);
    await this.writer.retry();
    // Only now, since a snapshot or a pending change may still need the atoms that a store has just lost.
    const claimed = new Set(this.handles.flatMap(({ claims }) => [...claims]));
    if (this.writer.unfinished.isEmpty) for (const handle of this.handles) handle.cede(claimed);
    this.remember();
    let watches = 0;
    this.watch = setInterval(() => this.look(++watches % WATCHES_PER_REFRESH === 0), WATCH_MS).unref();
  }

  private look(atAll: boolean): void {
    for (const handle of this.handles) {
      // A probe records its fault in the member, where queries and `stores` report it.
      if (atAll || handle.failure) handle.probe().catch(() => undefined);
    }
    if (atAll) this.remember();
    void this.writer.retry();
  }

  private remember(): void {
    try {
      this.remembered.save(this.handles);
    } catch {
      // A full disk must not stop reads. A write saves them again, and reports it if it cannot.
    }
  }
}
