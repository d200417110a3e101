import type { StoreOptions, ViewDefinition } from '../../../store/index.js';
import { defineView, type NativeColumn, type NativeView } from '../../../store/view/index.js';
import type { ColumnType, ResultColumn, Table, ViewDatabase } from './database.js';
import { readQuery, type QueryText } from './query-text.js';
import { SqlRelation, type RelationText } from './relation.js';
import { simpleSelect, type SimpleSelect } from './simple-select.js';

export interface ViewColumn extends NativeColumn {
  readonly type: ColumnType;
}

/** A view, with what the database says of its query. */
export interface SqlView extends NativeView<SqlRelation> {
  readonly query: QueryText;
  readonly columns: ReadonlyMap<string, ViewColumn>;
}

/** Describes the views of a database. Those that read the same rows get the same relation. */
export class ViewCatalog {
  readonly relations: Map<string, SqlRelation> = new Map();
  private readonly tables: Map<string, Promise<Table | undefined>> = new Map();

  constructor(
    private readonly database: ViewDatabase,
    private readonly options: StoreOptions,
  ) {}

  async describe(definition: ViewDefinition): Promise<SqlView> {
    const { dialect } = this.database;
    const query = readQuery(definition.query, definition.requires ?? [], dialect);
    const described = await this.database.describe(query.with(new Map()));
    const names = described.map(({ name }) => name);
    const readings = new Map<string, { name: string; type: ColumnType }>();
    const view = defineView(this.options.name, definition, names, this.options.prefixes, (column, name) => {
      const reading = described[names.indexOf(column)]!.type.readAs?.(name);
      if (reading) readings.set(column, { name, type: reading.type });
      return reading;
    });
    const forKeys = (type: ColumnType): ColumnType => ({ ...type, domain: undefined, family: undefined });
    const returned = described.map(({ name, type }) => {
      const reading = readings.get(name);
      const isShared = view.templates.filter(({ columns }) => columns.includes(name)).length > 1;
      // A column that is also read in another way, as for an id, has one type for both. Only trimming keeps the values.
      if (reading && isShared && reading.name !== 'trimmed') return { name, type: forKeys(type) };
      return { name, type: reading?.type ?? type };
    });
    const simple = view.requires.length ? undefined : simpleSelect(query, dialect);
    const { relation, columns, condition } = simple
      ? await this.projection(simple, returned)
      : {
          relation: this.relation(query.text, `the query of ${definition.name}`, { kind: 'query', text: query.text }),
          columns: returned.map(({ name, type }) => ({ id: name, written: dialect.quote(name), type })),
          condition: undefined,
        };
    const byName = new Map(names.map((name, i) => [name, columns[i]!]));
    for (const name of view.columns) relation.columns.set(byName.get(name)!.id, byName.get(name)!);
    return { view, query, relation, condition, columns: byName };
  }

  private async projection(
    { table: { parts, written }, items, condition }: SimpleSelect,
    returned: readonly ResultColumn[],
  ): Promise<{ relation: SqlRelation; columns: ViewColumn[]; condition: string | undefined }> {
    const { dialect } = this.database;
    if (!this.tables.has(written)) this.tables.set(written, this.database.table(parts, written));
    const table = await this.tables.get(written);
    const selected =
      items ?? returned.map(({ name }) => ({ name: dialect.fold(name, true), written: dialect.quote(name) }));
    const expressions = selected.flatMap((item) => (item.name === undefined ? item.written : []));
    const columns = selected.map(({ name, written }, i) => ({
      id: name ?? `bering_${expressions.indexOf(written)}`,
      written,
      type: returned[i]!.type,
    }));
    // A bare word may also be a keyword, such as NULL or CURRENT_DATE.
    if (table && columns.every(({ id }) => table.columns.includes(id)))
      return { relation: this.relation(table.id, written, { kind: 'table', table, written }), columns, condition };
    // A computed item may number or add up rows, so it and the condition belong to the relation.
    const from = `FROM ${written}${condition ? ` WHERE ${condition}` : ''}`;
    const computed = columns.filter((_, i) => selected[i]!.name === undefined);
    const relation = this.relation(JSON.stringify([from, expressions]), written, {
      kind: 'projection',
      from,
      computed,
    });
    return { relation, columns, condition: undefined };
  }

  private relation(id: string, name: string, text: RelationText): SqlRelation {
    const key = `${text.kind} ${id}`;
    if (!this.relations.has(key)) this.relations.set(key, new SqlRelation(key, name, text));
    return this.relations.get(key)!;
  }
}
