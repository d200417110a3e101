import { TRUE, type Aggregate, type Group, type Term } from '../../logic/index.js';
import { rowAt, rowKey } from '../../store/index.js';
import { batchOf, filled, project, type Batch, type Column } from '../batch.js';
import { valuesOf } from '../expressions/index.js';
import { ENTRY_BYTES } from '../memory.js';
import type { Operator, Run } from '../run.js';
import { accumulatorFor, type Accumulator } from './aggregates.js';

const ACCUMULATOR_BYTES = 350;
/** Opening or closing this many groups takes a few milliseconds. */
const ROWS_PER_TURN = 2048;
/** Finding the group of a longer key may itself take a turn. */
const LONG_KEY = 4096;

interface Bucket {
  readonly key: readonly (Term | null)[];
  readonly accumulators: readonly Accumulator[];
}

export function groupOperator({ keys: keyVariables, aggregates }: Group, input: Operator, run: Run): Operator {
  const variables = [...keyVariables, ...aggregates.map((aggregate) => aggregate.variable)];
  return async function* (keys: Batch): AsyncIterable<Batch> {
    const memory = run.memory.child();
    const buckets = new Map<string, Bucket>();
    const open = (id: string, key: readonly (Term | null)[]): Bucket => {
      memory.charge(id.length + 4 * ENTRY_BYTES + aggregates.length * ACCUMULATOR_BYTES);
      const bucket = { key, accumulators: aggregates.map((aggregate) => accumulatorFor(aggregate, memory)) };
      buckets.set(id, bucket);
      return bucket;
    };
    try {
      if (!keyVariables.length) open('', []);
      for await (const batch of input(keys)) {
        const keyColumns = project(batch, keyVariables).columns;
        const inputs = aggregates.map((aggregate) => inputOf(aggregate, batch));
        for (let row = 0; row < batch.size; row++) {
          const id = rowKey(keyColumns, row);
          if (row % ROWS_PER_TURN === ROWS_PER_TURN - 1 || id.length > LONG_KEY) await run.deadline.pause();
          const { accumulators } = buckets.get(id) ?? open(id, rowAt(keyColumns, row));
          for (let i = 0; i < inputs.length; i++) if (inputs[i]![row] !== null) accumulators[i]!.take(inputs[i]![row]!);
        }
      }
      const line = run.report.step('group', keyVariables);
      line.rows += buckets.size;
      const all = [...buckets.values()];
      for (let start = 0; start < all.length; start += ROWS_PER_TURN) {
        yield batchOf(
          variables,
          all
            .slice(start, start + ROWS_PER_TURN)
            .map(({ key, accumulators }) => [...key, ...accumulators.map((each) => each.result())]),
        );
        await run.deadline.pause();
      }
    } finally {
      memory.release();
    }
  };
}

function inputOf({ expression, distinct }: Aggregate, batch: Batch): Column {
  if (expression !== undefined) return valuesOf(expression, batch);
  return distinct
    ? Array.from({ length: batch.size }, (_, row) => rowKey(batch.columns, row))
    : filled(batch.size, TRUE);
}
