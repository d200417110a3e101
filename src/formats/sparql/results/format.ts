import type { Term } from '../../../logic/index.js';

export type ResultRow = readonly (Term | null)[];

/** Writes one result, piece by piece. */
export interface ResultWriter {
  readonly head: string;
  row(row: ResultRow): string;
  tail(): string;
}

export interface ResultFormat {
  /** Its media type, and then other types that clients ask for it by. */
  readonly types: readonly string[];
  /** Its name in the W3C's list of formats. */
  readonly name: string;
  open(columns: readonly string[]): ResultWriter;
  /** The whole reply to an ASK. */
  boolean?(value: boolean): string;
}
