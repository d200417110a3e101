import type { Term } from '../../logic/index.js';

export type Row = readonly (Term | null)[];

/** A result that can be read again and again. */
export interface Result {
  /** Names it, for cursors and caches. */
  readonly subject: string;
  /** The same for as long as no change bears on it. By default any change does. */
  readonly stamp?: string;
  /** `wanted` hints that the caller may stop after that many. */
  read(wanted?: number): AsyncIterable<Row[]>;
  /** For a result with an order of its own, or a limit: the rows in that range, the same at each call. */
  slice?(offset: number, limit: number): AsyncIterable<Row[]>;
}

export function bytesOfRow(row: Row): number {
  let bytes = 48;
  for (const term of row) bytes += 24 + (term?.length ?? 0);
  return bytes;
}
