import { predicateKey, storeUnavailable, type Term } from '../logic/index.js';
import type { AtomBatch, Deadline, Matches } from '../store/index.js';
import type { StoreDelta } from './change.js';
import { OpenRead, type Allowance, type ReadScope } from './open-read.js';
import { override, type Overrides } from './overlay.js';

/** Some 100 MB. */
const READ_AHEAD_TERMS = 2_000_000;

/** What tells a replica whether it knows of every change. */
export interface ReplicaFreshness {
  readonly isCurrent: boolean;
  catchUp(): Promise<void>;
}

export interface HistoryEntry {
  /** Infinity while the change is staged. */
  version: number;
  readonly deltas: readonly StoreDelta[];
}

/**
 * The recent changes, kept while some reader is older than they are. Stores hold only the present,
 * so a reader sees its own version by undoing these, and never waits for a writer.
 */
export class History {
  /** The version that new readers get. */
  version: number = 0;
  /** Goes up whenever the entries change. */
  revision: number = 0;
  /** In the order of their versions, so the staged ones come last. Those share no atom. */
  private entries: HistoryEntry[] = [];
  private first: number = 0;
  private readonly readers: Map<number, number> = new Map();
  private readonly reads: Set<OpenRead> = new Set();
  private readonly allowance: Allowance = { terms: READ_AHEAD_TERMS };

  constructor(private readonly freshness?: ReplicaFreshness) {}

  /** Keeps the current version readable until the returned function is called. */
  pin(): () => void {
    const { version } = this;
    this.readers.set(version, (this.readers.get(version) ?? 0) + 1);
    return (): void => {
      const left = this.readers.get(version)! - 1;
      if (left) this.readers.set(version, left);
      else this.readers.delete(version);
      this.forget();
    };
  }

  /** Hides a change from every reader. Call it before any store is written. */
  stage(deltas: readonly StoreDelta[]): HistoryEntry {
    const entry = { version: Infinity, deltas };
    this.entries.push(entry);
    this.revision++;
    return entry;
  }

  /** Drops a staged change that no store has seen. */
  unstage(entry: HistoryEntry): void {
    this.entries = this.entries.filter((other) => other !== entry);
    this.revision++;
  }

  /** Lets new readers see the stores as they are, whether the staged change was made or undone. Older ones still do not. */
  commit(entry: HistoryEntry): number {
    entry.version = ++this.version;
    if (this.entries.length > 1 && this.entries.at(-2)!.version === Infinity) {
      const others = this.entries.filter((other) => other !== entry);
      const firstStaged = others.findIndex(({ version }) => version === Infinity);
      this.entries = others.toSpliced(firstStaged < 0 ? others.length : firstStaged, 0, entry);
    }
    this.forget();
    return this.version;
  }

  /** Resolves when the reads that are open now, and that the staged change would disturb, have ended. */
  async readsClearOf(deltas: readonly StoreDelta[], deadline: Deadline): Promise<void> {
    const disturbed = this.disturbedBy(deltas);
    if (disturbed.length) await deadline.race(Promise.all(disturbed.map((read) => read.clear())));
  }

  spoilReads(deltas: readonly StoreDelta[]): void {
    const reason = 'another replica changed atoms that this long read was going through. Ask again.';
    for (const read of this.disturbedBy(deltas)) read.spoil(storeUnavailable('journal', reason));
  }

  openRead(scope: ReadScope, batches: AsyncIterable<Matches>): OpenRead {
    const read: OpenRead = new OpenRead(scope, batches, this.allowance, () => this.reads.delete(read));
    this.reads.add(read);
    return read;
  }

  /** Starts a version that the earlier ones cannot be had from, as the changes between them are not known. */
  restart(): number {
    this.entries = [];
    this.revision++;
    return (this.first = ++this.version);
  }

  /** Throws unless what a store has just given can be taken back to the version. Gives nothing to wait for if that is sure. */
  confirm(version: number): Promise<void> | undefined {
    if (this.freshness?.isCurrent === false) return this.freshness.catchUp().then(() => this.confirm(version));
    if (version >= this.first) return undefined;
    throw storeUnavailable('journal', 'this replica missed a change while it was answering. Ask again.');
  }

  hasChangesAfter(version: number): boolean {
    return (this.entries.at(-1)?.version ?? 0) > version;
  }

  /** How the atoms of one predicate in one store stood at a version, for those that have changed since. */
  undoneTo(version: number, store: string, predicate: string): Overrides | undefined {
    const overrides = new Map<string, { terms: readonly Term[]; present: boolean }>();
    const undo = (batches: readonly AtomBatch[], present: boolean): void => {
      for (const batch of batches) if (predicateKey(batch.predicate) === predicate) override(overrides, batch, present);
    };
    for (const entry of this.entries) {
      for (const delta of entry.version > version ? entry.deltas : []) {
        if (delta.store !== store) continue;
        undo(delta.add, false);
        undo(delta.remove, true);
      }
    }
    return overrides.size ? overrides : undefined;
  }

  private disturbedBy(deltas: readonly StoreDelta[]): OpenRead[] {
    return [...this.reads].filter((read) => deltas.some((delta) => read.isDisturbedBy(delta)));
  }

  private forget(): void {
    if (!this.entries.length) return;
    const oldest = Math.min(this.version, ...this.readers.keys());
    this.entries = this.entries.filter((entry) => entry.version > oldest);
  }
}
