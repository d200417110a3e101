import { MAX_BATCH, type Bid, type Deadline } from '../../../store/index.js';
import {
  keysAt,
  leadsIndex,
  type Fetch,
  type Lookup,
  type SourceRow,
  type SourceValue,
  type ViewSource,
} from '../../../store/view/index.js';
import type { Bind } from '../database.js';
import { where } from '../dialect.js';
import type { ColumnType, ViewDatabase } from './database.js';
import type { SqlView } from './sql-view.js';

/** Keeps a list of keys within the size of a statement. */
const VALUES_PER_FETCH = MAX_BATCH / 2;

/** In microseconds. */
export const COSTS = { key: 2.5, row: 1.5, scannedRow: 0.1 } as const;

/** Enumerates and checks one view, and bids for that. */
export class SqlViewSource implements ViewSource {
  readonly uniqueColumns: readonly string[] | undefined;
  private readonly operands: ReadonlyMap<string, { sql: string; type: ColumnType }>;
  /** The atoms that the last whole scan gave. */
  private counted: number | undefined;

  constructor(
    private readonly database: ViewDatabase,
    private readonly native: SqlView,
  ) {
    const { view, columns, relation } = native;
    this.operands = new Map(
      view.columns.map((name, i) => {
        const sql = `t.${relation.table ? `c${i}` : database.dialect.quote(name)}`;
        return [name, { sql, type: columns.get(name)!.type }];
      }),
    );
    const [key] = keysAt(native, () => true);
    this.uniqueColumns = key?.map(({ position, index }) => view.templates[position]!.columns[index]!);
  }

  accepts(column: string, value: SourceValue): boolean {
    return this.operands.get(column)!.type.accepts(value);
  }

  lookup(known: readonly string[]): Lookup {
    const columns = known.filter((name) => !this.operands.get(name)!.type.unsearchable);
    return { columns, keysPerFetch: Math.ceil(VALUES_PER_FETCH / Math.max(1, columns.length)) };
  }

  fetch(fetch: Fetch, deadline: Deadline): AsyncIterable<readonly SourceRow[]> {
    const sql = (bind: Bind, isWatched?: boolean): string => this.statement(fetch, bind, isWatched);
    fetch.onStatement?.(() => this.statement({ ...fetch, values: fetch.values.slice(0, 2) }, () => '?', false));
    const expectedRows = fetch.values.length * this.expectedRows(fetch.columns);
    const watched = this.native.relation.table !== undefined;
    return this.database.rows({ sql, watched, expectedRows, wanted: fetch.wanted }, deadline);
  }

  bid(known: readonly string[], isCheck: boolean): Bid {
    const { view, columns, relation } = this.native;
    const { callCost: plain, queryCost = plain } = this.database;
    const rows = isCheck ? Math.min(1, this.expectedRows(known)) : this.expectedRows(known);
    const callCost = relation.table ? plain : queryCost;
    if (view.requires.length) return { rows, callCost: 0, keyCost: callCost, rowCost: COSTS.row };
    const scans = relation.table && known.length && !known.some((name) => leadsIndex(relation, columns.get(name)!.id));
    return {
      rows,
      callCost: callCost + (scans ? relation.rows * COSTS.scannedRow : 0),
      keyCost: COSTS.key,
      rowCost: COSTS.row,
    };
  }

  /** Takes note of how many atoms a whole scan gave. */
  count(rows: number): void {
    const { relation } = this.native;
    this.counted = Math.max(1, rows);
    if (!relation.table) relation.rows = this.counted;
  }

  /** For one key that fixes these columns. */
  private expectedRows(known: readonly string[]): number {
    const { columns, relation } = this.native;
    const ids = known.map((name) => columns.get(name)!.id);
    if (relation.keys.some((key) => key.every((id) => ids.includes(id)))) return 1;
    return ids.reduce((rows, id) => rows / relation.distinct(id), this.counted ?? relation.rows);
  }

  private statement({ parameters, columns, values, filters }: Fetch, bind: Bind, isWatched: boolean = false): string {
    const operands = [...this.operands.values()];
    const from = this.tableRead(isWatched) ?? this.native.query.with(parameters)(bind);
    const conditions = [
      ...(columns.length
        ? [
            this.database.dialect.among(
              columns.map((name) => this.operands.get(name)!),
              values,
              bind,
            ),
          ]
        : []),
      ...filters.flatMap((filter) => {
        const { sql, type } = this.operands.get(filter.column)!;
        return type.filter?.(sql, filter, bind) ?? [];
      }),
      ...operands.map(({ sql }) => `${sql} IS NOT NULL`),
    ];
    const selected = operands.map(({ sql }, i) => `${sql} AS c${i}`).join(', ') || '1 AS c0';
    return `SELECT ${selected} FROM (${from}) t${where(conditions)}`;
  }

  private tableRead(isWatched: boolean): string | undefined {
    const {
      view,
      columns,
      condition,
      relation: { text },
    } = this.native;
    if (text.kind !== 'table') return undefined;
    const selected = view.columns.map((name, i) => `${columns.get(name)!.written} AS c${i}`).join(', ') || '1 AS c';
    const conditions = [isWatched && text.table.watch, condition].flatMap((one) => (one ? `(${one})` : []));
    return `SELECT ${selected} FROM ${text.written}${where(conditions)}`;
  }
}
