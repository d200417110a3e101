import type { StoreOptions, ViewDefinition } from '../../../store/index.js';
import { NATURAL_SHAPE, defineView, type Template, type View } from '../../../store/view/index.js';
import type { ColumnType, Table, ViewDatabase } from './database.js';
import { readQuery, type QueryText } from './query-text.js';
import { simpleSelect } from './simple-select.js';

/** A column that a view's query returns. */
export interface ViewColumn {
  /** What selects it from the view's table, or else from its query. */
  readonly written: string;
  /** Its name in the view's table, or else in the result. */
  readonly id: string;
  readonly type: ColumnType;
}

/** Where a simple view reads. */
export interface Origin {
  readonly table: Table;
  readonly written: string;
  readonly condition: string | undefined;
}

/** A view, with what the database says of its query. */
export interface SqlView {
  readonly view: View;
  readonly query: QueryText;
  readonly columns: ReadonlyMap<string, ViewColumn>;
  readonly origin: Origin | undefined;
}

export async function describeView(
  database: ViewDatabase,
  definition: ViewDefinition,
  { name: store, prefixes }: StoreOptions,
  findTable: ViewDatabase['table'],
): Promise<SqlView> {
  const { dialect } = database;
  const query = readQuery(definition.query, definition.requires ?? [], dialect);
  const returned = await database.describe(query.with(new Map()));
  const names = returned.map(({ name }) => name);
  const view = defineView(store, definition, names, prefixes);

  const simple = view.requires.length ? undefined : simpleSelect(query, dialect);
  const table = simple && (await findTable(simple.table.parts, simple.table.written));
  const selected = simple?.columns ?? names.map((n) => ({ name: dialect.fold(n, true), written: dialect.quote(n) }));
  // A bare word may also be a keyword, such as NULL or CURRENT_DATE.
  const isStored = table && selected.every(({ name }) => table.columns.includes(name));
  const columns = returned.map(({ name, type }, i): [string, ViewColumn] => [
    name,
    isStored
      ? { id: selected[i]!.name, written: selected[i]!.written, type }
      : { id: name, written: dialect.quote(name), type },
  ]);
  const origin = isStored ? { table, written: simple.table.written, condition: simple.condition } : undefined;
  return { view, query, columns: new Map(columns), origin };
}

/** The keys of the view's table in which no two rows are spelled alike, as far as the view's terms use them. */
export function usableKeys({ view, columns, origin }: SqlView): string[][] {
  const faithful = view.templates
    .flatMap((template) => (template.lossless ? template.columns.map((name) => ({ name, template })) : []))
    .filter(({ name, template }) => familyUnder(template, columns.get(name)!.type) !== undefined)
    .map(({ name }) => name);
  return (origin?.table.keys ?? [])
    .map((key) => key.map((id) => faithful.find((name) => columns.get(name)!.id === id)))
    .filter((key): key is string[] => !key.includes(undefined));
}

/** Columns that stand in like templates can be joined in SQL if this is the same for both. */
export function familyUnder({ shape }: Template, type: ColumnType): string | undefined {
  return shape === NATURAL_SHAPE ? type.family : type.spellingFamily;
}
