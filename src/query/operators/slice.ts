import type { Slice, Term } from '../../logic/index.js';
import { rowKey } from '../../store/index.js';
import { START, columnOf, keepRows, project, sliceRows, type Batch } from '../batch.js';
import { bytesOf } from '../memory.js';
import type { Operator, Run } from '../run.js';

/** Keys on the variable may reach below it, as they pick whole partitions. */
export function partitionedSlice({ offset, limit = Infinity, per }: Slice, input: Operator): Operator {
  return async function* (keys: Batch): AsyncIterable<Batch> {
    const passes = keys.variables.every((variable) => variable === per);
    const counts = new Map<Term | null, number>();
    for await (const batch of input(passes ? keys : START)) {
      const partitions = columnOf(batch, per!);
      const taken = keepRows(batch, (row) => {
        const seen = counts.get(partitions[row]!) ?? 0;
        counts.set(partitions[row]!, seen + 1);
        return seen >= offset && seen < offset + limit;
      });
      yield passes ? taken : rowsWithKeys(taken, keys);
    }
  };
}

/** Keys must not reach below a slice, where they would change which rows it takes. It runs once, and keys pick from its rows. */
export function sliceOperator(
  { offset, limit = Infinity }: Slice,
  input: Operator,
  isRoot: boolean,
  run: Run,
): Operator {
  async function* slice(): AsyncIterable<Batch> {
    const end = offset + limit;
    let seen = 0;
    if (!limit) return;
    for await (const batch of input(START, end < Infinity ? end : undefined)) {
      yield sliceRows(batch, Math.max(0, offset - seen), end - seen);
      if ((seen += batch.size) >= end) return;
    }
  }
  async function keep(): Promise<Batch[]> {
    const batches: Batch[] = [];
    for await (const batch of slice()) {
      run.memory.charge(bytesOf(batch));
      batches.push(batch);
    }
    return batches;
  }
  let kept: Promise<Batch[]> | undefined;
  return async function* (keys: Batch): AsyncIterable<Batch> {
    if (isRoot && !keys.variables.length) return yield* slice();
    for (const batch of await (kept ??= keep())) yield rowsWithKeys(batch, keys);
  };
}

export function rowsWithKeys(batch: Batch, keys: Batch): Batch {
  const wanted = new Set(Array.from({ length: keys.size }, (_, row) => rowKey(keys.columns, row)));
  const { columns } = project(batch, keys.variables);
  return keepRows(batch, (row) => wanted.has(rowKey(columns, row)));
}
