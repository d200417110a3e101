import type { Predicate } from '../logic/index.js';
import type { AtomBatch, Write } from '../store/index.js';

/** One store's share of a change: exactly the atoms that it gains and loses, so the change can be both replayed and undone. */
export interface StoreDelta extends Write {
  readonly store: string;
}

/** A change as the whole knowledge base sees it: the atoms that became stated, and those that stopped being so. */
export interface Change {
  readonly added: readonly AtomBatch[];
  readonly removed: readonly AtomBatch[];
}

/** What listeners hear once a write is visible. */
export interface Commit {
  readonly version: number;
  readonly predicates: readonly Predicate[];
  /** Undefined where the atoms are not known, as after a bulk load. */
  readonly change: Change | undefined;
}

export function predicatesIn(writes: readonly Write[]): Predicate[] {
  return writes.flatMap(({ add, remove }) => [...add, ...remove].map((batch) => batch.predicate));
}

export function sizeOf(batches: readonly AtomBatch[]): number {
  return batches.reduce((sum, batch) => sum + batch.size, 0);
}
