import { atomText, expressionText, type Atom, type Expression, type Variable } from '../../logic/index.js';
import { MAX_BATCH, rowKey } from '../../store/index.js';
import { keepRows, project, takeRows, withColumn, KeyIndex, type Batch } from '../batch.js';
import { rowsWhere, valuesOf } from '../expressions/index.js';
import { RowSet } from '../row-set.js';
import type { Operator, Run } from '../run.js';
import type { Step } from './backtrack.js';

/** Thinning remembers this many rows at most; the answer's own check removes any repeats that it lets through. */
const THINNING_MEMORY = 500_000;
/** Thinning that keeps nearly all of this many rows lets several times as many pass before it tries again. */
const THINNING_TRIAL = 10_000;
const IDLE_SHARE = 0.97;
const IDLE_SKIP = 8;

export function testStep(condition: Expression, run: Run): Step {
  return {
    line: run.report.step('filter', [expressionText(condition)]),
    extend: (partial: Batch): Batch[] => [rowsWhere(condition, partial)],
  };
}

/** Gives the variable each of the options' values in turn. */
export function assignStep(variable: Variable, options: readonly Expression[], run: Run): Step {
  const shown =
    options.length === 1 ? `${variable} = ${expressionText(options[0]!)}` : `${variable} in ${options.length} values`;
  return {
    line: run.report.step('assign', [shown]),
    *extend(partial: Batch): Iterable<Batch> {
      let values: (string | null)[] = [];
      let rows: number[] = [];
      for (const [i, option] of options.entries()) {
        valuesOf(option, partial).forEach((value, row) => value !== null && values.push(value) && rows.push(row));
        if (rows.length < MAX_BATCH && i < options.length - 1) continue;
        yield withColumn(takeRows(partial, rows), variable, values);
        [values, rows] = [[], []];
      }
    },
  };
}

/** Keeps the partial answers for which `matches`, keyed by the shared variables, finds nothing. */
export function absentStep(atoms: readonly Atom[], shared: readonly Variable[], matches: Operator, run: Run): Step {
  return {
    line: run.report.step('not', atoms.map(atomText)),
    async *extend(partial: Batch): AsyncIterable<Batch> {
      const keys = project(partial, shared);
      const present = new Set<string>();
      for await (const found of matches(takeRows(keys, new KeyIndex(keys.columns, keys.size).heads))) {
        for (let row = 0; row < found.size; row++) present.add(rowKey(found.columns, row));
      }
      yield keepRows(partial, (row) => !present.has(rowKey(keys.columns, row)));
    },
  };
}

/** Drops partial answers that have become equal now that a variable is no longer needed, so that they are not extended twice. */
export function thinningStep(variables: readonly Variable[]): Step {
  let seen: RowSet | undefined;
  let offered = 0;
  let skipping = 0;
  return {
    start: (): void => void ([seen, offered, skipping] = [undefined, 0, 0]),
    extend(partial: Batch): Batch[] {
      const rows = project(partial, variables);
      if ((skipping -= rows.size) > 0 || (!seen && rows.size === 1)) return [rows];
      const kept = (seen ??= new RowSet()).addNew(rows);
      offered += rows.size;
      const isIdle = offered > THINNING_TRIAL && seen.size > offered * IDLE_SHARE;
      if (isIdle) skipping = offered * IDLE_SKIP;
      if (isIdle || seen.size > THINNING_MEMORY) [seen, offered] = [undefined, 0];
      return [kept];
    },
  };
}
