import { booleanTerm, type Exists, type Optional, type Variable } from '../../logic/index.js';
import { backtrack, type Step } from '../backtrack/index.js';
import { keepRows, project, withColumn, type Batch } from '../batch.js';
import type { Operator, Run } from '../run.js';
import { correlate, type Operand } from './correlate.js';

/** The same backtrack as for atoms, with a whole operand at each level. */
export function joinOperator(operands: readonly Operand[], variables: readonly Variable[], run: Run): Operator {
  const steps = operands.map((operand): Step => ({
    async *extend(partial: Batch, wanted: number | undefined): AsyncIterable<Batch> {
      for await (const { batch } of correlate(partial, operand, undefined, wanted, run)) yield batch;
    },
  }));
  return async function* (keys: Batch, wanted?: number): AsyncIterable<Batch> {
    for await (const batch of backtrack(steps, keys, wanted, run.deadline)) yield project(batch, variables);
  };
}

export function optionalOperator(
  { condition }: Optional,
  input: Operator,
  optional: Operand,
  variables: readonly Variable[],
  run: Run,
): Operator {
  return async function* (keys: Batch, wanted?: number): AsyncIterable<Batch> {
    for await (const left of input(keys, wanted)) {
      const matched = new Uint8Array(left.size);
      for await (const { batch, leftRows } of correlate(left, optional, condition, undefined, run)) {
        for (const row of leftRows) matched[row] = 1;
        yield project(batch, variables);
      }
      yield project(
        keepRows(left, (row) => !matched[row]),
        variables,
      );
    }
  };
}

export function existsOperator({ condition, variable }: Exists, input: Operator, test: Operand, run: Run): Operator {
  return async function* (keys: Batch, wanted?: number): AsyncIterable<Batch> {
    for await (const left of input(keys, wanted)) {
      const matched = new Set<number>();
      for await (const { leftRows } of correlate(left, test, condition, undefined, run)) {
        for (const row of leftRows) matched.add(row);
        if (matched.size === left.size) break;
      }
      yield withColumn(
        left,
        variable,
        Array.from({ length: left.size }, (_, row) => booleanTerm(matched.has(row))),
      );
    }
  };
}
