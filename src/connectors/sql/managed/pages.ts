import { rowAt } from '../../../store/index.js';
import type { Session } from '../database.js';
import { where, type Dialect } from '../dialect.js';
import type { AccessPath } from './estimate.js';
import { columnName, scopeOf, type TableLayout } from './layout.js';

/** Rows of ids: for each the probe that found it, and the columns that were asked for. */
export interface IdPage {
  readonly probes: number[];
  readonly columns: number[][];
}

/** Reads one index in pages. No statement stays open between them, and none reads more rows than it returns. */
export class PageReader {
  private readonly selected: string;

  /** `columns` must start with the rest of the path. Pages grow from `limit` to `maxLimit` rows. */
  constructor(
    private readonly session: Session,
    private readonly dialect: Dialect,
    private readonly layout: TableLayout,
    private readonly path: AccessPath,
    private readonly columns: readonly number[],
    private limit: number,
    private readonly maxLimit: number,
  ) {
    this.selected = columns.map((column) => `t.${columnName(column)}`).join(', ');
  }

  /** `probes` has a column of ids for each sought position. */
  async *read(probes: readonly (readonly number[])[], count: number): AsyncIterable<IdPage> {
    for (let start = 0; start < count; start++) {
      if (start < count - 1) {
        const limit = this.limit;
        const page = await this.readMany(probes, start, limit);
        if (page.probes.length < limit) return yield page;
        // The last probe may have been cut short, so it is read again on its own.
        start = page.probes.at(-1)!;
        const whole = page.probes.indexOf(start);
        for (const column of [page.probes, ...page.columns]) column.length = whole;
        if (whole) yield page;
        if (whole) this.grow();
      }
      for (let last: number[] | undefined; ;) {
        const limit = this.limit;
        const columns = await this.readOne(rowAt(probes, start), last, limit);
        const size = columns[0]!.length;
        yield { probes: Array<number>(size).fill(start), columns };
        if (size < limit) break;
        last = rowAt(columns.slice(0, this.path.rest.length), size - 1);
        this.grow();
      }
    }
  }

  private grow(): void {
    this.limit = Math.min(this.limit * 4, this.maxLimit);
  }

  private async readMany(probes: readonly (readonly number[])[], start: number, limit: number): Promise<IdPage> {
    const remaining = start ? probes.map((column) => column.slice(start)) : probes;
    const [rows, ...columns] = await this.session.columns(this.columns.length + 1, (bind) => {
      const keys = this.dialect.valueTable(remaining, bind);
      const lookUp = this.dialect.lookUp(this.layout.shape.name, this.seek(keys.columns).join(' AND '));
      return `SELECT ${keys.row}, ${this.selected} FROM ${keys.from} ${lookUp} ${keys.inOrder} LIMIT ${bind(limit)}`;
    });
    return { probes: start ? rows!.map((row) => row + start) : rows!, columns };
  }

  private readOne(probe: readonly number[], last: readonly number[] | undefined, limit: number): Promise<number[][]> {
    const order = this.path.rest.map((column) => `t.${columnName(column)}`);
    return this.session.columns(this.columns.length, (bind) => {
      const conditions = this.seek(probe.map((id) => bind(id)));
      if (last) conditions.push(this.dialect.after(order, last, bind));
      const source = `${this.layout.shape.name} t${where(conditions)}`;
      return `SELECT ${this.selected} FROM ${source} ORDER BY ${order.join(', ')} LIMIT ${bind(limit)}`;
    });
  }

  private seek(values: readonly string[]): string[] {
    const equalities = this.path.sought.map((column, i) => `t.${columnName(column)} = ${values[i]}`);
    return [...scopeOf(this.layout, 't'), ...equalities];
  }
}
