import type { Term, Variable } from '../../../logic/index.js';
import type { Batch } from '../../../query/index.js';

/** The distinct objects at one place in a reply. Rows that are read for them find their object by id. */
export class Parents {
  readonly ids: Term[] = [];
  /** How often each object appears in the reply, which can be far more often than it is read. */
  readonly weights: number[] = [];
  private readonly rows: Map<Term, number> = new Map();

  static of(ids: Iterable<Term>): Parents {
    const parents = new Parents();
    for (const id of ids) parents.add(id, 1);
    return parents;
  }

  /** Counts more appearances of an object, and returns its row. */
  add(id: Term, weight: number): number {
    let row = this.rows.get(id);
    if (row === undefined) {
      this.rows.set(id, (row = this.ids.push(id) - 1));
      this.weights.push(weight);
    } else this.weights[row]! += weight;
    return row;
  }

  rowOf(id: Term): number {
    return this.rows.get(id)!;
  }

  keys(variable: Variable): Batch {
    return { size: this.ids.length, variables: [variable], columns: [this.ids] };
  }

  /** The number of values in the reply when each object has `count(row)` of them. */
  weigh(count: (row: number) => number): number {
    return this.weights.reduce((sum, weight, row) => sum + weight * count(row), 0);
  }
}
