import type { RowOptions } from '../../../knowledge/index.js';
import { visibleVariables, type Algebra } from '../../../logic/index.js';
import { bytesOf, concatenate, type Batch } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';

/** All the rows of a query as one batch. With `tooMany`, more than `limits.maxRows` are an error. */
export async function allRows(
  { transaction }: RequestContext,
  algebra: Algebra,
  options?: RowOptions,
  tooMany?: () => Error,
): Promise<Batch> {
  const batches: Batch[] = [];
  const memory = transaction.memory.child();
  let size = 0;
  try {
    for await (const batch of transaction.rows(algebra, options)) {
      if (tooMany && (size += batch.size) > transaction.limits.maxRows) throw tooMany();
      memory.charge(bytesOf(batch));
      batches.push(batch);
    }
  } finally {
    // What goes into the reply is charged as that.
    memory.release();
  }
  return batches.length === 1 ? batches[0]! : concatenate(visibleVariables(algebra), batches);
}
