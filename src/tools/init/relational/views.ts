import { columnReference } from '../../../store/view/index.js';
import type { GeneratedView } from '../mapping.js';
import type { Identity } from './identity.js';
import type { Reference } from './references.js';
import type { Catalog, TableColumn, Table } from './table.js';

/** What a position of a view holds: the id of the row itself, one of its values, or the id of a row that it refers to. */
export type Position = 'row' | TableColumn | Reference;

interface Selected {
  /** `t` is the view's own table. */
  readonly alias: string;
  readonly column: string;
}

/** Writes the views of one database. */
export class ViewWriter {
  constructor(
    private readonly catalog: Catalog,
    private readonly identities: ReadonlyMap<Table, Identity>,
    /** What the ids of a table's rows start with. */
    private readonly idStart: (table: Table) => string,
  ) {}

  /** A plain selection from the table, unless a foreign key needs a join to reach its target's id. */
  view(name: string, table: Table, positions: readonly Position[]): GeneratedView {
    const { quote } = this.catalog;
    const joins = positions.flatMap((position, i) => (isJoined(position) ? [this.join(position, `r${i}`)] : []));
    const selected = positions.map((position, i) => this.selected(table, position, `r${i}`));
    const output = ({ alias, column }: Selected): string => (alias === 't' ? column : `${alias}.${column}`);
    const item = (part: Selected): string => {
      if (joins.length) return `${part.alias}.${quote(part.column)} AS ${quote(output(part))}`;
      const { computed, columns } = this.identities.get(table)!;
      return computed && columns[0] === part.column
        ? `${computed} AS ${quote(part.column)}`
        : this.own(table, part.column);
    };
    const from = joins.length ? [`${this.relation(table)} t`, ...joins].join(' ') : table.sql;
    return {
      name,
      query: `SELECT ${[...new Set(selected.flat().map(item))].join(', ')} FROM ${from}`,
      terms: positions.map((position, i) => {
        const gaps = selected[i]!.map((part) => columnReference(output(part))).join('/');
        if (position === 'row') return this.idStart(table) + gaps;
        if ('target' in position) return this.idStart(position.target) + gaps;
        return position.kind === 'boolean' ? `${gaps}^^xsd:boolean` : gaps;
      }),
    };
  }

  /** Without a name of its own, SQLite calls the rowid "rowid" however the query spells it. */
  private own(table: Table, column: string): string {
    return column === table.rowNumber ? `${column} AS ${column}` : this.catalog.quote(column);
  }

  private selected(table: Table, position: Position, alias: string): Selected[] {
    const own = (column: string): Selected => ({ alias: 't', column });
    if (position === 'row') return this.identities.get(table)!.columns.map(own);
    if (!('target' in position)) return [own(position.name)];
    const { columns, target, targetColumns, direct } = position;
    const id = this.identities.get(target)!.columns;
    return id.map((column) => (direct ? own(columns[targetColumns.indexOf(column)]!) : { alias, column }));
  }

  /** The target's column stands on the left, as its collation is the one that decides. */
  private join({ columns, target, targetColumns }: Reference, alias: string): string {
    const { quote } = this.catalog;
    const conditions = columns.map((column, i) => `${alias}.${quote(targetColumns[i]!)} = t.${quote(column)}`);
    return `JOIN ${this.relation(target)} ${alias} ON ${conditions.join(' AND ')}`;
  }

  private relation(table: Table): string {
    const { quote } = this.catalog;
    const { computed, columns } = this.identities.get(table)!;
    if (!computed) return table.sql;
    const own = table.columns.map(({ name }) => quote(name)).join(', ');
    return `(SELECT ${computed} AS ${quote(columns[0]!)}, ${own} FROM ${table.sql})`;
  }
}

function isJoined(position: Position): position is Reference {
  return position !== 'row' && 'target' in position && !position.direct;
}
