import { predicateKey, type Term } from '../logic/index.js';
import type { AtomBatch, Deadline } from '../store/index.js';
import type { StoreDelta } from './change.js';
import { override, type Overrides } from './overlay.js';

/** A stream that a store is serving. A write that it could not be shielded from waits for it to end. */
interface OpenRead {
  readonly store: string;
  readonly predicates: readonly string[];
  /** An enumeration can hide new atoms as they come. A native join cannot. */
  readonly bearsAdditions: boolean;
  ended?: () => void;
}

interface Entry {
  readonly version: number;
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
  private entries: Entry[] = [];
  private readonly readers: Map<number, number> = new Map();
  private readonly reads: Set<OpenRead> = new Set();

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
  stage(deltas: readonly StoreDelta[]): void {
    this.entries.push({ version: this.version + 1, deltas });
    this.revision++;
  }

  /** Drops the staged change, which no store has seen. */
  unstage(): void {
    this.entries.pop();
    this.revision++;
  }

  /** Shows the staged change, if any, to new readers. */
  commit(): number {
    this.version++;
    this.forget();
    return this.version;
  }

  /** Resolves when the reads that are open now, and that the staged change would disturb, have ended. */
  async readsClearOf(deltas: readonly StoreDelta[], deadline: Deadline): Promise<void> {
    const disturbed = [...this.reads].filter((read) =>
      deltas.some(({ store, add, remove }) => {
        const harmful = read.bearsAdditions ? remove : [...add, ...remove];
        return store === read.store && harmful.some((batch) => read.predicates.includes(predicateKey(batch.predicate)));
      }),
    );
    if (disturbed.length)
      await deadline.race(Promise.all(disturbed.map((read) => new Promise<void>((resolve) => (read.ended = resolve)))));
  }

  openRead(read: OpenRead): () => void {
    this.reads.add(read);
    return (): void => {
      this.reads.delete(read);
      read.ended?.();
    };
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
      const delta = entry.version > version ? entry.deltas.find((delta) => delta.store === store) : undefined;
      undo(delta?.add ?? [], false);
      undo(delta?.remove ?? [], true);
    }
    return overrides.size ? overrides : undefined;
  }

  private forget(): void {
    if (!this.entries.length) return;
    const oldest = Math.min(this.version, ...this.readers.keys());
    this.entries = this.entries.filter((entry) => entry.version > oldest);
  }
}
