import { atomText, type Predicate } from '../logic/index.js';
import { atomsIn, batchAtoms, type AtomBatch, type Write } from '../store/index.js';
import { mergeBatches } from './atom-set.js';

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

export const NO_CHANGE: Change = { added: [], removed: [] };

export function batchesIn(writes: readonly Write[]): AtomBatch[] {
  return writes.flatMap(({ add, remove }) => [...add, ...remove]);
}

export function predicatesIn(writes: readonly Write[]): Predicate[] {
  return batchesIn(writes).map((batch) => batch.predicate);
}

/** The changes, which share no atom, as one. */
export function mergeChanges(changes: readonly Change[]): Change {
  if (changes.length === 1) return changes[0]!;
  return {
    added: mergeBatches(changes.flatMap(({ added }) => added)),
    removed: mergeBatches(changes.flatMap(({ removed }) => removed)),
  };
}

/** A batch that only names its predicate. In a delta it tells that the predicate changed in ways that are not known. */
export function emptyBatch({ name, arity }: Predicate): AtomBatch {
  return { predicate: { name, arity }, size: 0, columns: Array.from({ length: arity }, () => []) };
}

/** Undefined for a bulk write, whose batches name predicates and hold no atoms. */
export function changeOf(deltas: readonly StoreDelta[]): Change | undefined {
  const added = deltas.flatMap(({ add }) => add);
  const removed = deltas.flatMap(({ remove }) => remove);
  if (!sizeOf(added) && !sizeOf(removed)) return undefined;
  // Several stores may have held one atom.
  return {
    added,
    removed: batchAtoms(new Map(removed.flatMap(atomsIn).map((atom) => [atomText(atom), atom])).values()),
  };
}

export function sizeOf(batches: readonly AtomBatch[]): number {
  return batches.reduce((sum, batch) => sum + batch.size, 0);
}
