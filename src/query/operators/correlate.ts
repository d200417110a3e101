import type { Expression, Variable } from '../../logic/index.js';
import { gather, rowKey } from '../../store/index.js';
import { pairUp } from '../backtrack/index.js';
import { KeyIndex, columnOf, project, takeRows, type Batch } from '../batch.js';
import { tester } from '../expressions/index.js';
import { equatedPairs, valueKeys } from '../passes/split-on-equality.js';
import type { Operator, Run } from '../run.js';

/** An operator with the variables that it can be keyed by. */
export interface Operand {
  readonly operator: Operator;
  readonly certain: readonly Variable[];
}

/** Merged rows, each with the row of the left batch that it came from. */
export interface Merged {
  readonly batch: Batch;
  readonly leftRows: readonly number[];
}

/** Joins one batch with an operand, which is asked only for the batch's keys. Rows agree where no variable has two values. */
export async function* correlate(
  left: Batch,
  right: Operand,
  condition: Expression | undefined,
  wanted: number | undefined,
  run: Run,
): AsyncIterable<Merged> {
  // Rows also pair by the values that the condition equates, which spares their product.
  const equated = equatedPairs(condition)
    .flatMap(([a, b]) => [[a, b] as const, [b, a] as const])
    .filter(([a, b]) => right.certain.includes(b) && left.variables.includes(a) && !columnOf(left, a).includes(null));
  for (const { keyVariables, rows } of byBoundKeys(
    left,
    right.certain.filter((variable) => left.variables.includes(variable)),
  )) {
    const keys = takeRows(project(left, keyVariables), rows);
    const distinct = new KeyIndex(keys.columns, keys.size);
    const values = equated.map(([variable]) => gather(valueKeys(left, variable), rows));
    const index = values.length ? new KeyIndex([...keys.columns, ...values], keys.size) : distinct;
    for await (const found of right.operator(takeRows(keys, distinct.heads), wanted)) {
      const keyColumns = [
        ...project(found, keyVariables).columns,
        ...equated.map(([, variable]) => valueKeys(found, variable)),
      ];
      for (const { outer, inner } of pairUp(found.size, (row) => index.find(rowKey(keyColumns, row)), index.next)) {
        const leftRows = gather(rows, inner);
        yield merge(takeRows(left, leftRows), takeRows(found, outer), leftRows, keyVariables, condition);
        await run.deadline.pause();
      }
    }
  }
}

/** Groups the rows by which of the candidate keys they bind. After an optional part, some may be unbound. */
function byBoundKeys(
  batch: Batch,
  candidates: readonly Variable[],
): { keyVariables: readonly Variable[]; rows: number[] }[] {
  const { columns } = project(batch, candidates);
  const all = Array.from({ length: batch.size }, (_, row) => row);
  if (!columns.some((column) => column.includes(null))) return [{ keyVariables: candidates, rows: all }];
  const groups = new Map<string, { keyVariables: Variable[]; rows: number[] }>();
  for (const row of all) {
    const keyVariables = candidates.filter((_, i) => columns[i]![row] !== null);
    const key = keyVariables.join('\n');
    if (!groups.has(key)) groups.set(key, { keyVariables, rows: [] });
    groups.get(key)!.rows.push(row);
  }
  return [...groups.values()];
}

function merge(
  left: Batch,
  right: Batch,
  leftRows: readonly number[],
  keyVariables: readonly Variable[],
  condition: Expression | undefined,
): Merged {
  const variables = [...new Set([...left.variables, ...right.variables])];
  const clashes = new Set<number>();
  const columns = variables.map((variable) => {
    if (!right.variables.includes(variable) || keyVariables.includes(variable)) return columnOf(left, variable);
    const theirs = columnOf(right, variable);
    if (!left.variables.includes(variable)) return theirs;
    return columnOf(left, variable).map((ours, row) => {
      if (ours !== null && theirs[row] !== null && ours !== theirs[row]) clashes.add(row);
      return ours ?? theirs[row]!;
    });
  });
  const batch = { size: left.size, variables, columns };
  if (!clashes.size && condition === undefined) return { batch, leftRows };
  const holds = condition === undefined ? undefined : tester(condition, batch);
  const kept = [...leftRows.keys()].filter((row) => !clashes.has(row) && (holds?.(row) ?? true));
  return { batch: takeRows(batch, kept), leftRows: gather(leftRows, kept) };
}
