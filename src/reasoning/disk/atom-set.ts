import { predicateKey, type Predicate, type Term } from '../../logic/index.js';
import { ENTRY_BYTES, bytesOf, type MemoryBudget } from '../../query/index.js';
import { gatherTuples, rowAt, rowKey, tuplesOf, type AtomBatch } from '../../store/index.js';

/** Atoms on their way to or from the disk. */
export class AtomSet {
  private readonly groups: Map<string, { predicate: Predicate; rows: Map<string, Term[]> }> = new Map();
  private readonly memory: MemoryBudget;
  size: number = 0;

  constructor(memory: MemoryBudget, batches: readonly AtomBatch[] = []) {
    this.memory = memory.child();
    for (const batch of batches) this.add(batch);
  }

  /** One for each predicate. */
  get batches(): AtomBatch[] {
    return [...this.groups.values()]
      .filter(({ rows }) => rows.size)
      .map(({ predicate, rows }) => ({ predicate, ...tuplesOf([...rows.values()], predicate.arity) }));
  }

  /** Returns those that are new. */
  add(batch: AtomBatch): AtomBatch {
    const { predicate, size, columns } = batch;
    const key = predicateKey(predicate);
    if (!this.groups.has(key)) this.groups.set(key, { predicate, rows: new Map() });
    const { rows } = this.groups.get(key)!;
    const added: number[] = [];
    for (let row = 0; row < size; row++)
      if (rows.size < rows.set(rowKey(columns, row), rowAt(columns, row)).size) added.push(row);
    const fresh = { predicate, ...gatherTuples(batch, added) };
    this.size += fresh.size;
    this.memory.charge(2 * (bytesOf(fresh) + fresh.size * ENTRY_BYTES));
    return fresh;
  }

  delete({ predicate, size, columns }: AtomBatch): void {
    const rows = this.groups.get(predicateKey(predicate))?.rows;
    for (let row = 0; rows && row < size; row++) if (rows.delete(rowKey(columns, row))) this.size--;
  }

  /** Empties the set. */
  take(): AtomBatch[] {
    const { batches } = this;
    this.groups.clear();
    this.size = 0;
    this.memory.release();
    return batches;
  }
}
