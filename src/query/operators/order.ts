import {
  compareSortKeys,
  expressionText,
  sortKey,
  type Order,
  type SortKey,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { MAX_BATCH, rowAt } from '../../store/index.js';
import { batchOf, project, type Batch } from '../batch.js';
import { valuesOf } from '../expressions/index.js';
import { bytesOf } from '../memory.js';
import type { Operator, Run } from '../run.js';
import { sortPausing } from './sort.js';

const SORT_KEY_BYTES = 120;
const ROWS_PER_TURN = 2048;

interface Item {
  readonly keys: readonly (SortKey | null)[];
  readonly row: readonly (Term | null)[];
}

/** With `top`, only that many first rows are kept, so memory does not grow with the input. */
export function orderOperator(
  { keys: orderKeys }: Order,
  input: Operator,
  variables: readonly Variable[],
  top: number,
  run: Run,
): Operator {
  const compareKey = (a: SortKey | null, b: SortKey | null, i: number): number =>
    (a && b ? compareSortKeys(a, b) : Number(a !== null) - Number(b !== null)) * (orderKeys[i]!.descending ? -1 : 1);
  const compare = (a: Item, b: Item): number => {
    for (let i = 0; i < orderKeys.length; i++) {
      const order = compareKey(a.keys[i]!, b.keys[i]!, i);
      if (order) return order;
    }
    const at = a.row.findIndex((term, column) => term !== b.row[column]);
    return at < 0 ? 0 : (a.row[at] ?? '') < (b.row[at] ?? '') ? -1 : 1;
  };
  return async function* (keys: Batch): AsyncIterable<Batch> {
    const memory = run.memory.child();
    let items: Item[] = [];
    let worst: Item | undefined;
    try {
      for await (const batch of input(keys)) {
        const { columns } = project(batch, variables);
        const keyColumns = orderKeys.map((key) => valuesOf(key.expression, batch));
        if (!worst) memory.charge(bytesOf(batch) + batch.size * (orderKeys.length + 1) * SORT_KEY_BYTES);
        for (let row = 0; row < batch.size; row++) {
          if (row % ROWS_PER_TURN === ROWS_PER_TURN - 1) await run.deadline.pause();
          if (worst && keyColumns[0] && compareKey(keyOf(keyColumns[0][row]!), worst.keys[0]!, 0) > 0) continue;
          const item = { keys: keyColumns.map((column) => keyOf(column[row]!)), row: rowAt(columns, row) };
          if (worst && compare(item, worst) > 0) continue;
          if (items.push(item) < 2 * top + 64) continue;
          items = (await sortPausing(items, compare, run.deadline)).slice(0, top);
          worst = items.at(-1);
        }
      }
      items = (await sortPausing(items, compare, run.deadline)).slice(0, top);
      run.report.step(
        top < Infinity ? `top ${top}` : 'sort',
        orderKeys.map((key) => expressionText(key.expression)),
      ).rows += items.length;
      for (let start = 0; start < items.length; start += MAX_BATCH)
        yield batchOf(
          variables,
          items.slice(start, start + MAX_BATCH).map((item) => item.row),
        );
    } finally {
      memory.release();
    }
  };
}

function keyOf(term: Term | null): SortKey | null {
  return term === null ? null : sortKey(term);
}
