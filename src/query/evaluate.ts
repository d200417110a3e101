import type { Algebra } from '../logic/index.js';
import { MAX_BATCH } from '../store/index.js';
import { START, sliceRows, type Batch } from './batch.js';
import { compile } from './operators/index.js';
import type { Run } from './run.js';

/**
 * The rows of the algebra, in batches that are never empty. With keys, only the rows that agree with one of them:
 * the keys are distinct, hold no null, and bind only variables that every row binds.
 * `wanted` hints that the caller may stop after that many rows.
 */
export async function* evaluate(
  algebra: Algebra,
  run: Run,
  keys: Batch = START,
  wanted?: number,
): AsyncIterable<Batch> {
  const memory = run.memory.child();
  try {
    const operator = compile(algebra, { ...run, memory }, { top: Infinity, once: true });
    for (let start = 0; start < keys.size; start += MAX_BATCH) {
      for await (const batch of operator(sliceRows(keys, start, start + MAX_BATCH), wanted))
        if (batch.size) yield batch;
    }
  } finally {
    memory.close();
  }
}
