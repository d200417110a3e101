import type { Batch } from '../batch.js';
import { RowSet } from '../row-set.js';
import type { Run } from '../run.js';

/** The first of each set of equal rows. The batches all have their columns in one order. */
export async function* distinctRows(batches: AsyncIterable<Batch>, run: Run): AsyncIterable<Batch> {
  const seen = new RowSet();
  const memory = run.memory.child();
  try {
    for await (const batch of batches) {
      const before = seen.bytes;
      const fresh = seen.addNew(batch);
      memory.charge(seen.bytes - before);
      if (fresh.size) yield fresh;
    }
  } finally {
    memory.release();
  }
}
