import type { Term } from '../logic/index.js';

/** A store's own numbers for the terms of a column. In one `space`, a number always means the same term. */
export interface Numbering {
  readonly space: object;
  readonly ids: readonly number[];
}

/** Kept beside the column and not in its batch, so that no copy of a batch with other rows can carry it along. */
const NUMBERINGS: WeakMap<readonly Term[], Numbering> = new WeakMap();

/** A store with a term dictionary may tell its numbers, which spares a reader of many rows the hashing of each term. */
export function numbered(column: Term[], numbering: Numbering): Term[] {
  if (column.length > 256) NUMBERINGS.set(column, numbering);
  return column;
}

export function numberingOf(column: readonly Term[]): Numbering | undefined {
  return NUMBERINGS.get(column);
}
