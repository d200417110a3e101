import type { Term, Variable } from '../logic/index.js';
import { gather, rowKey } from '../store/index.js';

/** Null where a variable is unbound. */
export type Column = readonly (Term | null)[];

/** Partial answers, held as a column for each variable. */
export interface Batch {
  readonly size: number;
  readonly variables: readonly Variable[];
  readonly columns: readonly Column[];
}

/** The one answer that binds nothing, from which every search starts. */
export const START: Batch = { size: 1, variables: [], columns: [] };

export function batchOf(variables: readonly Variable[], rows: readonly (readonly (Term | null)[])[]): Batch {
  return {
    size: rows.length,
    variables,
    columns: variables.map((_, column) => rows.map((row) => row[column] ?? null)),
  };
}

export function filled<T>(size: number, value: T): T[] {
  return new Array<T>(size).fill(value);
}

export function columnOf(batch: Batch, variable: Variable): Column {
  return batch.columns[batch.variables.indexOf(variable)] ?? filled(batch.size, null);
}

export function project(batch: Batch, variables: readonly Variable[]): Batch {
  return { size: batch.size, variables, columns: variables.map((variable) => columnOf(batch, variable)) };
}

export function withColumn(batch: Batch, variable: Variable, column: Column): Batch {
  return { size: batch.size, variables: [...batch.variables, variable], columns: [...batch.columns, column] };
}

export function takeRows(batch: Batch, rows: readonly number[]): Batch {
  return {
    size: rows.length,
    variables: batch.variables,
    columns: batch.columns.map((column) => gather(column, rows)),
  };
}

export function keepRows(batch: Batch, keep: (row: number) => boolean): Batch {
  const rows: number[] = [];
  for (let row = 0; row < batch.size; row++) if (keep(row)) rows.push(row);
  return rows.length === batch.size ? batch : takeRows(batch, rows);
}

export function sliceRows(batch: Batch, start: number, end: number): Batch {
  if (start === 0 && end >= batch.size) return batch;
  const size = Math.max(0, Math.min(end, batch.size) - start);
  return { size, variables: batch.variables, columns: batch.columns.map((column) => column.slice(start, end)) };
}

export function concatenate(variables: readonly Variable[], batches: readonly Batch[]): Batch {
  if (batches.length === 1) return project(batches[0]!, variables);
  const size = batches.reduce((sum, batch) => sum + batch.size, 0);
  const columns = variables.map((variable) => {
    const whole: (Term | null)[] = [];
    for (const batch of batches) for (const term of columnOf(batch, variable)) whole.push(term);
    return whole;
  });
  return { size, variables, columns };
}

/** The rows of a batch, grouped by their values in some columns. */
export class KeyIndex {
  /** For each distinct key, a row that has it. */
  readonly heads: number[] = [];
  /** For each row, another with the same key, or -1. */
  readonly next: Int32Array;
  private readonly ids: Map<string, number> = new Map();

  constructor(columns: readonly Column[], size: number) {
    this.next = new Int32Array(size);
    for (let row = 0; row < size; row++) {
      const key = rowKey(columns, row);
      const id = this.ids.get(key);
      this.next[row] = id === undefined ? -1 : this.heads[id]!;
      if (id === undefined) this.ids.set(key, this.heads.push(row) - 1);
      else this.heads[id] = row;
    }
  }

  /** The place in `heads` of a key that some row has. */
  idOf(key: string): number {
    return this.ids.get(key)!;
  }

  /** A row with this key, or -1. */
  find(key: string): number {
    const id = this.ids.get(key);
    return id === undefined ? -1 : this.heads[id]!;
  }
}
