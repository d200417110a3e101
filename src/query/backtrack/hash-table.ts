import type { Variable } from '../../logic/index.js';
import { rowKey, type Matches } from '../../store/index.js';
import { concatenate, keepRows, project, type Batch } from '../batch.js';
import { ENTRY_BYTES, bytesOf } from '../memory.js';
import type { Run } from '../run.js';
import { pairUp, sideBySide } from './pairs.js';

/** A table may take this share of the memory that is left. Probing is always possible instead. */
const MEMORY_SHARE = 0.4;

/** A relation that was read once and is joined from memory. */
export class HashTable {
  private constructor(
    private readonly keyVariables: readonly Variable[],
    private readonly heads: ReadonlyMap<string, number>,
    private readonly next: Int32Array,
    private readonly rows: Batch,
  ) {}

  /** The matches have a column for each key variable, then for each found one. Undefined if they do not fit in memory. */
  static async read(
    matches: AsyncIterable<Matches>,
    keyVariables: readonly Variable[],
    found: readonly Variable[],
    run: Run,
  ): Promise<HashTable | undefined> {
    const room = run.memory.available * MEMORY_SHARE;
    const memory = run.memory.child();
    const heads = new Map<string, number>();
    const next: number[] = [];
    const batches: Batch[] = [];
    let bytes = 0;
    for await (const batch of matches) {
      const more = bytesOf(batch) + batch.size * ENTRY_BYTES;
      if ((bytes += more) > room || more > memory.available) return void memory.release();
      memory.charge(more);
      const keyColumns = batch.columns.slice(0, keyVariables.length);
      for (let row = 0; row < batch.size; row++) {
        const key = rowKey(keyColumns, row);
        next.push(heads.get(key) ?? -1);
        heads.set(key, next.length - 1);
      }
      batches.push({ size: batch.size, variables: found, columns: batch.columns.slice(keyVariables.length) });
      await run.deadline.pause();
    }
    return new HashTable(keyVariables, heads, Int32Array.from(next), concatenate(found, batches));
  }

  /** The carried columns of the partial answers, each extended by the rows for its key. */
  *extend(partial: Batch, carried: readonly Variable[]): Iterable<Batch> {
    const keyColumns = project(partial, this.keyVariables).columns;
    const left = project(partial, carried);
    const first = (row: number): number => this.heads.get(rowKey(keyColumns, row)) ?? -1;
    if (!this.rows.variables.length) return yield keepRows(left, (row) => first(row) >= 0);
    for (const pairs of pairUp(partial.size, first, this.next)) yield sideBySide(left, this.rows, pairs);
  }
}
