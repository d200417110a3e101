import type { Term, Variable } from '../../logic/index.js';
import { gather, rowKey, type Rows } from '../../store/index.js';
import { KeyIndex, columnOf, keepRows, project, type Batch } from '../batch.js';
import { pairUp, sideBySide } from './pairs.js';

/** One call to a store for a whole batch: its distinct keys go out, and what comes back finds its rows again by key. */
export class Probe {
  private readonly index: KeyIndex;

  constructor(
    private readonly partial: Batch,
    private readonly keyVariables: readonly Variable[],
  ) {
    this.index = new KeyIndex(project(partial, keyVariables).columns, partial.size);
  }

  get keyCount(): number {
    return this.index.heads.length;
  }

  keyColumn(variable: Variable): readonly Term[] {
    const column = columnOf(this.partial, variable) as readonly Term[];
    return this.keyCount === this.partial.size ? column : gather(column, this.index.heads);
  }

  /** The carried columns of the partial answers, each extended by the matches for its key. `found` names the matches' columns. */
  async *extend(
    matches: AsyncIterable<Rows>,
    found: readonly Variable[],
    carried: readonly Variable[],
  ): AsyncIterable<Batch> {
    const { heads, next } = this.index;
    if (!found.length) return yield await this.matched(matches, carried);
    const left = project(this.partial, carried);
    for await (const { size, columns, keyRows } of matches) {
      if (heads.length === left.size) {
        // Every key has one row, so the store's columns pass on as they are.
        yield {
          size,
          variables: [...found, ...carried],
          columns: [...columns, ...left.columns.map((column) => gather(column, keyRows))],
        };
      } else {
        for (const pairs of pairUp(size, (row) => heads[keyRows[row]!]!, next))
          yield sideBySide({ size, variables: found, columns }, left, pairs);
      }
    }
  }

  /** Rows that show their keys, as matches. */
  async *matchesIn(batches: AsyncIterable<Batch>, found: readonly Variable[]): AsyncIterable<Rows> {
    for await (const batch of batches) {
      const { columns } = project(batch, this.keyVariables);
      const keyRows = Array.from({ length: batch.size }, (_, row) => this.index.idOf(rowKey(columns, row)));
      yield { size: batch.size, keyRows, columns: project(batch, found).columns };
    }
  }

  /** The carried columns of the partial answers whose key passes. */
  where(passes: (key: number) => boolean, carried: readonly Variable[]): Batch {
    const { heads, next } = this.index;
    const kept = new Uint8Array(this.partial.size);
    for (let key = 0; key < heads.length; key++)
      if (passes(key)) for (let row = heads[key]!; row >= 0; row = next[row]!) kept[row] = 1;
    return keepRows(project(this.partial, carried), (row) => kept[row] === 1);
  }

  /** When nothing of a match is needed, one for each key is enough. */
  private async matched(matches: AsyncIterable<Rows>, carried: readonly Variable[]): Promise<Batch> {
    const keys = new Set<number>();
    for await (const { keyRows } of matches) {
      for (const key of keyRows) keys.add(key);
      if (keys.size === this.keyCount) break;
    }
    return this.where((key) => keys.has(key), carried);
  }
}
