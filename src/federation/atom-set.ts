import { predicateKey } from '../logic/index.js';
import { gatherTuples, rowKey, type AtomBatch } from '../store/index.js';

/** A set of atoms that is filled and asked batch by batch. */
export class AtomSet {
  private readonly rows: Map<string, Set<string>> = new Map();

  constructor(batches: readonly AtomBatch[] = []) {
    for (const batch of batches) this.add(batch);
  }

  add({ predicate, size, columns }: AtomBatch): void {
    const key = predicateKey(predicate);
    const rows = this.rows.get(key) ?? this.rows.set(key, new Set()).get(key)!;
    for (let row = 0; row < size; row++) rows.add(rowKey(columns, row));
  }

  hasAny({ predicate, size, columns }: AtomBatch): boolean {
    const rows = this.rows.get(predicateKey(predicate));
    for (let row = 0; rows && row < size; row++) if (rows.has(rowKey(columns, row))) return true;
    return false;
  }

  /** The atoms of the batches that are in the set. */
  intersect(batches: readonly AtomBatch[]): AtomBatch[] {
    return batches
      .map((batch) => {
        const rows = this.rows.get(predicateKey(batch.predicate));
        return selectAtoms(batch, (row) => rows?.has(rowKey(batch.columns, row)) ?? false);
      })
      .filter(({ size }) => size);
  }
}

export function distinctAtoms(batch: AtomBatch): AtomBatch {
  if (batch.size < 2) return batch;
  const seen = new Set<string>();
  return selectAtoms(batch, (row) => seen.size < seen.add(rowKey(batch.columns, row)).size);
}

export function selectAtoms(batch: AtomBatch, keep: (row: number) => boolean): AtomBatch {
  const rows: number[] = [];
  for (let row = 0; row < batch.size; row++) if (keep(row)) rows.push(row);
  return rows.length === batch.size ? batch : { predicate: batch.predicate, ...gatherTuples(batch, rows) };
}

/** One batch for each predicate. */
export function mergeBatches(batches: readonly AtomBatch[]): AtomBatch[] {
  const byPredicate = new Map<string, AtomBatch[]>();
  for (const batch of batches) {
    const key = predicateKey(batch.predicate);
    if (!byPredicate.get(key)?.push(batch)) byPredicate.set(key, [batch]);
  }
  return [...byPredicate.values()].map((parts) => {
    const [first] = parts as [AtomBatch];
    if (parts.length === 1) return first;
    const columns = first.columns.map((_, i) => [].concat(...(parts.map((part) => part.columns[i]) as never[])));
    return { predicate: first.predicate, size: parts.reduce((sum, { size }) => sum + size, 0), columns };
  });
}
