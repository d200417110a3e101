import { MAX_BATCH, gather } from '../../store/index.js';
import type { Batch } from '../batch.js';

/** Row numbers of two batches that belong together. */
export interface Pairs {
  readonly outer: readonly number[];
  readonly inner: readonly number[];
}

/**
 * Pairs each outer row with a chain of inner rows: `first` gives its start, or -1, and `next` links it.
 * However many pairs there are, they come at most MAX_BATCH at a time.
 */
export function* pairUp(outerSize: number, first: (outerRow: number) => number, next: Int32Array): Iterable<Pairs> {
  let outer: number[] = [];
  let inner: number[] = [];
  for (let row = 0; row < outerSize; row++) {
    for (let other = first(row); other >= 0; other = next[other]!) {
      outer.push(row);
      if (inner.push(other) < MAX_BATCH) continue;
      yield { outer, inner };
      outer = [];
      inner = [];
    }
  }
  if (outer.length) yield { outer, inner };
}

/** The paired rows side by side. The two batches share no variable. */
export function sideBySide(outer: Batch, inner: Batch, pairs: Pairs): Batch {
  return {
    size: pairs.outer.length,
    variables: [...outer.variables, ...inner.variables],
    columns: [
      ...outer.columns.map((column) => gather(column, pairs.outer)),
      ...inner.columns.map((column) => gather(column, pairs.inner)),
    ],
  };
}
