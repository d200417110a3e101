import type { ColumnSchema, TableIntrospection, TableSchema } from '../../../store/introspection/index.js';
import { columnReference } from '../../../store/view/index.js';
import type { GeneratedTable, GeneratedView } from '../mapping.js';
import type { Identity } from './identity.js';
import type { Reference } from './references.js';

/** What a position of a view holds: the id of the row itself, or that of a row which it refers to. */
export type Position = 'row' | Reference;

/** Writes the tables and views of one database. */
export class ViewWriter {
  constructor(
    private readonly database: TableIntrospection,
    private readonly identities: ReadonlyMap<TableSchema, Identity>,
    /** What the ids of a table's rows start with. */
    private readonly idStart: (table: TableSchema) => string,
  ) {}

  table(name: string, table: TableSchema): GeneratedTable {
    const { computed, columns } = this.identities.get(table)!;
    const id = this.id(table, 'row');
    return {
      name,
      from: table.sql,
      computed: computed ? { [columns[0]!]: computed } : undefined,
      id,
      columns: new Map(),
    };
  }

  value({ name, cast = '' }: ColumnSchema): string {
    return columnReference(name) + cast;
  }

  /** The template of an id that the table's own columns spell. */
  id(table: TableSchema, position: Position): string {
    return this.template(table, position, this.ownColumns(table, position));
  }

  /** A plain selection from the table, unless a foreign key needs a join to reach its target's id. */
  view(name: string, table: TableSchema, positions: readonly Position[]): GeneratedView {
    const { quote, select } = this.database;
    if (!positions.some(isJoined)) {
      const columns = new Set(positions.flatMap((position) => this.ownColumns(table, position)));
      return { name, query: select(table.sql, [...columns]), terms: positions.map((each) => this.id(table, each)) };
    }
    const joins = positions.flatMap((position, i) => (isJoined(position) ? [this.join(position, `r${i}`)] : []));
    const items = new Set<string>();
    const terms = positions.map((position, i) => {
      const alias = isJoined(position) ? `r${i}` : 't';
      const columns = isJoined(position)
        ? this.identities.get(position.target)!.columns
        : this.ownColumns(table, position);
      const outputs = columns.map((column) => (alias === 't' ? column : `${alias}.${column}`));
      columns.forEach((column, c) => items.add(`${alias}.${quote(column)} AS ${quote(outputs[c]!)}`));
      return this.template(table, position, outputs);
    });
    return {
      name,
      query: `SELECT ${[...items].join(', ')} FROM ${[`${this.relation(table)} t`, ...joins].join(' ')}`,
      terms,
    };
  }

  private template(table: TableSchema, position: Position, columns: readonly string[]): string {
    return this.idStart(position === 'row' ? table : position.target) + columns.map(columnReference).join('/');
  }

  private ownColumns(table: TableSchema, position: Position): readonly string[] {
    if (position === 'row') return this.identities.get(table)!.columns;
    const { columns, target, targetColumns } = position;
    return this.identities.get(target)!.columns.map((column) => columns[targetColumns.indexOf(column)]!);
  }

  /** The target's column stands on the left, as its collation is the one that decides. */
  private join({ columns, target, targetColumns }: Reference, alias: string): string {
    const { quote } = this.database;
    const conditions = columns.map((column, i) => `${alias}.${quote(targetColumns[i]!)} = t.${quote(column)}`);
    return `JOIN ${this.relation(target)} ${alias} ON ${conditions.join(' AND ')}`;
  }

  private relation(table: TableSchema): string {
    const { quote } = this.database;
    const { computed, columns } = this.identities.get(table)!;
    if (!computed) return table.sql;
    const own = table.columns.map(({ name }) => quote(name)).join(', ');
    return `(SELECT ${computed} AS ${quote(columns[0]!)}, ${own} FROM ${table.sql})`;
  }
}

function isJoined(position: Position): position is Reference {
  return position !== 'row' && !position.direct;
}
