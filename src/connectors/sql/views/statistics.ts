import type { Bid, Deadline } from '../../../store/index.js';
import { naturalTerm, type SourceRow } from '../../../store/view/index.js';
import type { ViewDatabase } from './database.js';
import { usableKeys, type SqlView } from './sql-view.js';

const SAMPLE_ROWS = 256;
/** For a query of which nothing is known until it has been read to its end. */
const GUESSED_ROWS = 10_000;
const GUESSED_ROWS_PER_VALUE = 4;
/** In microseconds. */
const KEY_COST = 2.5;
const ROW_COST = 1.5;
const SCANNED_ROW_COST = 0.1;

/** What a view's calls are expected to find and to cost. */
export class Statistics {
  private rows: number;
  private readonly keys: readonly (readonly string[])[];
  private readonly distinct: Map<string, number> = new Map();

  constructor(
    private readonly database: ViewDatabase,
    private readonly view: SqlView,
  ) {
    this.rows = view.origin?.table.rows || GUESSED_ROWS;
    this.keys = usableKeys(view);
  }

  /** Learns from the first rows of a table. Any other view may take long even for one row, and is not run. */
  async sample(deadline: Deadline): Promise<void> {
    const { view, columns, origin } = this.view;
    if (!origin || !view.columns.length) return;
    const { table } = origin;
    const unknown = view.columns.filter((name) => !this.keys.some((key) => key.length === 1 && key[0] === name));
    const selected = unknown.map((name, i) => `${columns.get(name)!.written} AS c${i}`).join(', ') || '1 AS c';
    const sql = (): string => `SELECT * FROM (SELECT ${selected} FROM ${origin.written} LIMIT ${SAMPLE_ROWS}) s`;
    const query = { sql, watched: true, expectedRows: SAMPLE_ROWS, wanted: undefined };
    const sample: SourceRow[] = [];
    for await (const rows of this.database.rows(query, deadline)) sample.push(...rows);
    if (sample.length < SAMPLE_ROWS) this.rows = Math.max(1, sample.length);
    else if (table.rows) this.rows = Math.max(table.rows, SAMPLE_ROWS);
    unknown.forEach((name, i) => {
      const terms = sample.flatMap((row) => (row[i] === null ? [] : naturalTerm(row[i]!)));
      this.distinct.set(name, distinctAmong(terms, (this.rows * terms.length) / Math.max(1, sample.length)));
    });
  }

  /** Takes note of how many atoms a whole scan gave. */
  counted(rows: number): void {
    this.rows = Math.max(1, rows);
  }

  /** For one key that fixes these columns. */
  expectedRows(known: readonly string[]): number {
    if (this.keys.some((key) => key.every((name) => known.includes(name)))) return 1;
    const guess = Math.max(1, this.rows / GUESSED_ROWS_PER_VALUE);
    return known.reduce((rows, name) => rows / (this.distinct.get(name) ?? guess), this.rows);
  }

  bid(known: readonly string[], isCheck: boolean): Bid {
    const { view, columns, origin } = this.view;
    const rows = isCheck ? Math.min(1, this.expectedRows(known)) : this.expectedRows(known);
    const callCost = origin ? this.database.callCost : (this.database.queryCost ?? this.database.callCost);
    if (view.requires.length) return { rows, callCost: 0, keyCost: callCost, rowCost: ROW_COST };
    const scans = origin && known.length && !known.some((name) => origin.table.indexed.includes(columns.get(name)!.id));
    return {
      rows,
      callCost: callCost + (scans ? this.rows * SCANNED_ROW_COST : 0),
      keyCost: KEY_COST,
      rowCost: ROW_COST,
    };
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
