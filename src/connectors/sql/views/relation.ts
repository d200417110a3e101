import type { Deadline } from '../../../store/index.js';
import { naturalTerm, type NativeColumn, type NativeRelation, type SourceRow } from '../../../store/view/index.js';
import { where } from '../dialect.js';
import type { Table, ViewDatabase } from './database.js';

/** What stands in a FROM clause for a relation. */
export type RelationText =
  | { readonly kind: 'table'; readonly table: Table; readonly written: string }
  /** Views that select from the same place, and differ only in their plain columns. */
  | { readonly kind: 'projection'; readonly from: string; readonly computed: readonly NativeColumn[] }
  | { readonly kind: 'query'; readonly text: string };

const SAMPLE_ROWS = 256;
/** For a query of which nothing is known until it has been read to its end. */
const GUESSED_ROWS = 10_000;
const GUESSED_ROWS_PER_VALUE = 4;

/** What several views may read, with the database's statistics on it. */
export class SqlRelation implements NativeRelation {
  rows: number;
  readonly table: Table | undefined;
  readonly keys: Table['keys'];
  readonly indexes: Table['indexes'] | undefined;
  /** By id, those that views use. */
  readonly columns: Map<string, NativeColumn> = new Map();
  private readonly sampled: Map<string, number> = new Map();

  constructor(
    readonly id: string,
    readonly name: string,
    readonly text: RelationText,
  ) {
    this.table = text.kind === 'table' ? text.table : undefined;
    this.rows = this.table?.rows || GUESSED_ROWS;
    this.keys = this.table?.keys ?? [];
    this.indexes = this.table?.indexes;
  }

  isRequired(column: string): boolean {
    return this.table?.required.includes(column) ?? false;
  }

  distinct(column: string): number {
    return Math.max(1, this.known(column) ?? this.sampled.get(column) ?? this.rows / GUESSED_ROWS_PER_VALUE);
  }

  /** Learns from some rows of a table what its statistics do not tell. Any other relation may take long even for one row. */
  async sample(database: ViewDatabase, deadline: Deadline): Promise<void> {
    const { text } = this;
    if (text.kind !== 'table') return;
    const { table, written } = text;
    const columns = [...this.columns.values()];
    if (table.rows && columns.every(({ id }) => this.known(id) !== undefined)) return;
    // With all the columns, the rows cannot come from one index, where equal values lie together.
    const selected = columns.map((column, i) => `${column.written} AS c${i}`).join(', ') || '1 AS c';
    const spread = table.spread?.(SAMPLE_ROWS);
    const sql = (): string =>
      `SELECT * FROM (SELECT ${selected} FROM ${written}${where(spread ? [spread] : [])} LIMIT ${SAMPLE_ROWS}) s`;
    const sample: SourceRow[] = [];
    for await (const rows of database.rows(
      { sql, watched: true, expectedRows: SAMPLE_ROWS, wanted: undefined },
      deadline,
    ))
      sample.push(...rows);
    if (sample.length < SAMPLE_ROWS && !spread) this.rows = Math.max(1, sample.length);
    else if (table.rows) this.rows = Math.max(table.rows, SAMPLE_ROWS);
    columns.forEach(({ id }, i) => {
      const terms = sample.flatMap((row) => (row[i] === null ? [] : naturalTerm(row[i]!).slice(0, 200)));
      this.sampled.set(id, distinctAmong(terms, (this.rows * terms.length) / Math.max(1, sample.length)));
    });
  }

  private known(column: string): number | undefined {
    return this.keys.some((key) => key.length === 1 && key[0] === column)
      ? this.rows
      : this.table?.distinct.get(column);
  }
}

/** About how many different terms a column of `total` has, given its first ones. */
function distinctAmong(terms: readonly string[], total: number): number {
  const counts = new Map<string, number>();
  for (const term of terms) counts.set(term, (counts.get(term) ?? 0) + 1);
  if (counts.size < 2) return 1;
  const runs = terms.filter((term, i) => term !== terms[i - 1]).length;
  // Equal terms that lie together, as a parent's key does, go on coming at the same rate.
  if (runs < counts.size * 1.5) return (counts.size * total) / terms.length;
  const seen = (times: number): number => [...counts.values()].filter((count) => count === times).length;
  // Chao's estimate of the terms that the sample missed.
  return Math.min(total, counts.size + (seen(1) * (seen(1) - 1)) / (2 * seen(2) + 2));
}
