import { rowKey } from '../../store/index.js';
import { keepRows, type Batch } from '../batch.js';
import { ENTRY_BYTES, bytesOf } from '../memory.js';
import type { Run } from '../run.js';

/** The first of each set of equal rows. The batches all have their columns in one order. */
export async function* distinctRows(batches: AsyncIterable<Batch>, run: Run): AsyncIterable<Batch> {
  const seen = new Set<string>();
  const memory = run.memory.child();
  try {
    for await (const batch of batches) {
      const fresh = keepRows(batch, (row) => seen.size < seen.add(rowKey(batch.columns, row)).size);
      memory.charge(bytesOf(fresh) + fresh.size * ENTRY_BYTES);
      if (fresh.size) yield fresh;
    }
  } finally {
    memory.release();
  }
}
