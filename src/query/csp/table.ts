import type { Term, Variable } from '../../logic/index.js';

/** The tuples that a constraint allows, with terms as small integers. */
export interface Table {
  readonly variables: readonly Variable[];
  readonly size: number;
  readonly columns: readonly Int32Array[];
}

/** Numbers terms densely, so that the search compares and indexes integers. */
export class Dictionary {
  readonly terms: Term[] = [];
  private readonly ids: Map<Term, number> = new Map();

  idOf(term: Term): number {
    let id = this.ids.get(term);
    if (id === undefined) this.ids.set(term, (id = this.terms.push(term) - 1));
    return id;
  }

  decode(ids: ArrayLike<number>, size: number = ids.length): Term[] {
    const terms = new Array<Term>(size);
    for (let i = 0; i < size; i++) terms[i] = this.terms[ids[i]!]!;
    return terms;
  }
}

function takeTableRows(table: Table, rows: Int32Array): Table {
  return { variables: table.variables, size: rows.length, columns: table.columns.map((column) => pick(column, rows)) };
}

function pick(column: Int32Array, rows: Int32Array): Int32Array {
  const picked = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = column[rows[i]!]!;
  return picked;
}

export function filterTable(table: Table, keep: (row: number) => boolean): Table {
  const rows = new Int32Array(table.size);
  let size = 0;
  for (let row = 0; row < table.size; row++) if (keep(row)) rows[size++] = row;
  return size === table.size ? table : takeTableRows(table, rows.subarray(0, size));
}

/** Where each id's run starts once the column is sorted; the run ends where the next starts. */
export function runStarts(column: Int32Array, idCount: number): Int32Array {
  const starts = new Int32Array(idCount + 1);
  for (let row = 0; row < column.length; row++) starts[column[row]! + 1]!++;
  for (let id = 0; id < idCount; id++) starts[id + 1]! += starts[id]!;
  return starts;
}

/** A stable counting sort by one column. */
export function sortTable(table: Table, by: number, idCount: number): Table {
  const column = table.columns[by]!;
  const places = runStarts(column, idCount);
  const rows = new Int32Array(table.size);
  for (let row = 0; row < table.size; row++) rows[places[column[row]!]!++] = row;
  return takeTableRows(table, rows);
}
