import { MAX_BATCH, type Deadline } from '../../../store/index.js';
import type { Fetch, SourceRow, SourceValue, ViewSource } from '../../../store/view/index.js';
import type { Bind } from '../database.js';
import { where } from '../dialect.js';
import type { Operand, ViewDatabase } from './database.js';
import type { SqlView, ViewColumn } from './sql-view.js';

/** A column of one of the reads in a statement. */
export interface Field extends ViewColumn {
  readonly read: number;
}

/** One SELECT over views: a single view, or a join. */
export interface Selection {
  /** Each is one view, or several simple views that read the same row of one table. */
  readonly reads: readonly (readonly SqlView[])[];
  /** What is selected, in order and by name. */
  readonly fields: ReadonlyMap<string, Field>;
  /** Pairs of selected fields. */
  readonly equalities: readonly (readonly [string, string])[];
  readonly uniqueColumns: readonly string[] | undefined;
  /** For one key that fixes these fields. */
  expectedRows(known: readonly string[]): number;
}

/** Keeps a list of keys within the size of a statement. */
const VALUES_PER_FETCH = MAX_BATCH / 2;

/** Compiles the fetches of a selection to SQL. */
export class SelectionSource implements ViewSource {
  readonly uniqueColumns: readonly string[] | undefined;
  private readonly operands: ReadonlyMap<string, Operand & Field>;
  private readonly watched: boolean;
  private readonly selected: string;
  private readonly conditions: readonly string[];
  /** For each read, its text; undefined where the view's own query stands. */
  private readonly tables: readonly (string | undefined)[];

  constructor(
    private readonly database: ViewDatabase,
    private readonly selection: Selection,
  ) {
    const { reads, fields, equalities } = selection;
    const operands = [...fields].map(([name, field], i): [string, Operand & Field] => {
      const column = reads[field.read]![0]!.origin ? `c${i}` : field.written;
      return [name, { ...field, sql: `t${field.read}.${column}` }];
    });
    this.operands = new Map(operands);
    this.uniqueColumns = selection.uniqueColumns;
    this.tables = reads.map((views, read) => views[0]!.origin && tableRead(views, read, [...fields.values()]));
    this.watched = !this.tables.includes(undefined);
    this.selected = operands.map(([, { sql }], i) => `${sql} AS c${i}`).join(', ') || '1 AS c0';
    this.conditions = [
      ...equalities.map((pair) => pair.map((name) => this.operands.get(name)!.sql).join(' = ')),
      ...operands.map(([, { sql }]) => `${sql} IS NOT NULL`),
    ];
  }

  accepts(column: string, value: SourceValue): boolean {
    return this.operands.get(column)!.type.accepts(value);
  }

  lookup(known: readonly string[]): { columns: string[]; keysPerFetch: number } {
    const columns = known.filter((name) => !this.operands.get(name)!.type.unsearchable);
    return { columns, keysPerFetch: Math.ceil(VALUES_PER_FETCH / Math.max(1, columns.length)) };
  }

  fetch(fetch: Fetch, deadline: Deadline): AsyncIterable<readonly SourceRow[]> {
    const { reads, expectedRows } = this.selection;
    const sql = (bind: Bind): string => {
      const from = reads.map(([view], i) => `(${this.tables[i] ?? view!.query.with(fetch.parameters)(bind)}) t${i}`);
      const conditions = [...this.lookups(fetch, bind), ...this.filters(fetch, bind), ...this.conditions];
      return `SELECT ${this.selected} FROM ${from.join(', ')}${where(conditions)}`;
    };
    const rows = fetch.values.length * expectedRows(fetch.columns);
    return this.database.rows({ sql, watched: this.watched, expectedRows: rows, wanted: fetch.wanted }, deadline);
  }

  /** A condition for each read, as no index spans two. */
  private lookups({ columns, values }: Fetch, bind: Bind): string[] {
    const operands = columns.map((name) => this.operands.get(name)!);
    return [...new Set(operands.map(({ read }) => read))].map((read) => {
      const isOwn = (_: unknown, i: number): boolean => operands[i]!.read === read;
      const own = operands.filter(isOwn);
      const rows = own.length === operands.length ? values : values.map((row) => row.filter(isOwn));
      return this.database.dialect.among(own, rows, bind);
    });
  }

  private filters({ filters }: Fetch, bind: Bind): string[] {
    return filters.flatMap((filter) => {
      const { sql, type } = this.operands.get(filter.column)!;
      return type.filter?.(sql, filter, bind) ?? [];
    });
  }
}

function tableRead(views: readonly SqlView[], read: number, fields: readonly Field[]): string {
  const { table, written } = views[0]!.origin!;
  const columns = fields.flatMap((field, i) => (field.read === read ? `${field.written} AS c${i}` : []));
  const conditions = [table.watch, ...new Set(views.map(({ origin }) => origin!.condition))];
  const filter = where(conditions.flatMap((condition) => (condition ? `(${condition})` : [])));
  return `SELECT ${columns.join(', ') || '1 AS c'} FROM ${written}${filter}`;
}
