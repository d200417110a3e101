import {
  sameColumns,
  sampleSize,
  shown,
  sortedBy,
  type ForeignKey,
  type Inquiry,
  type TableCatalog,
  type TableSchema,
} from '../../../store/introspection/index.js';
import type { Identity } from './identity.js';

type Declared = Pick<Reference, 'table' | 'columns' | 'target' | 'targetColumns'>;

/** A foreign key, and how far the data bears it out. */
export interface Reference {
  readonly table: TableSchema;
  readonly columns: readonly string[];
  readonly target: TableSchema;
  readonly targetColumns: readonly string[];
  /** Rows that refer to no row. */
  readonly dangling: number;
  /** False if the database does not vouch for it, and only the first rows were tested. */
  readonly isSure: boolean;
  /** Whether the columns spell the target's id, so that no join is needed to find it. */
  readonly direct: boolean;
  /** Whether it refers to at most one row. */
  readonly single: boolean;
}

export function describeReference({ table, columns }: Pick<Reference, 'table' | 'columns'>): string {
  return `${shown(table.name)}(${columns.map(shown).join(', ')})`;
}

/** The foreign keys that can be followed, each table's in the order of its columns. */
export async function resolveReferences(
  identities: ReadonlyMap<TableSchema, Identity>,
  catalog: TableCatalog,
  inquiry: Inquiry,
): Promise<Reference[]> {
  const bySql = new Map([...identities.keys()].map((table) => [table.sql, table]));
  const declared = [...identities.keys()].flatMap((table) =>
    distinctForeignKeys(table).flatMap((foreignKey) => {
      const target = bySql.get(foreignKey.target);
      if (target && fits(table, foreignKey, target)) return [{ ...foreignKey, table, target }];
      const name = describeReference({ table, columns: foreignKey.columns });
      if (foreignKey.isWanted)
        inquiry.note(`The foreign key ${name} is left out: what it refers to is missing or cannot be read.`);
      return [];
    }),
  );
  const doubtful = declared.filter((reference) => !reference.enforced || !isSpelledAlike(reference));
  const size = sampleSize(doubtful.length);
  const results = await inquiry.askEach(
    'testing foreign keys',
    doubtful.map((reference) => mismatches(reference, catalog, size)),
  );
  const counts = new Map(doubtful.map((reference, i) => [reference, results[i]!]));
  return declared.map((reference): Reference => {
    const found = counts.get(reference) ?? [[]];
    const [rows = 0, dangling = 0, misleading = 0] = typeof found === 'string' ? [Infinity] : found[0]!.map(Number);
    const { target, targetColumns, enforced } = reference;
    const identity = identities.get(target)!;
    const spellsId = isSpelledAlike(reference) || (rows <= size && misleading === 0);
    const direct = identity.isKey && sameColumns(identity.columns, targetColumns) && spellsId;
    const single = direct || target.keys.some((key) => key.columns.every((column) => targetColumns.includes(column)));
    return { ...reference, dangling, isSure: enforced || rows <= size, direct, single };
  });
}

/** Whether a value and the one that it refers to are spelled alike, whatever the rows. */
function isSpelledAlike({ table, columns, target, targetColumns }: Declared): boolean {
  const spellingOf = (owner: TableSchema, column: string): string | undefined =>
    owner.columns.find(({ name }) => name === column)!.spelling;
  return columns.every(
    (column, i) => spellingOf(table, column) && spellingOf(table, column) === spellingOf(target, targetColumns[i]!),
  );
}

function distinctForeignKeys({ foreignKeys, columns }: TableSchema): ForeignKey[] {
  const distinct = new Map(
    foreignKeys.map((key) => [JSON.stringify([key.columns, key.target, key.targetColumns]), key]),
  );
  return sortedBy(distinct.values(), (key) => columns.findIndex(({ name }) => name === key.columns[0]));
}

function fits(table: TableSchema, { columns, targetColumns }: ForeignKey, target: TableSchema): boolean {
  const has = (owner: TableSchema, names: readonly string[]): boolean =>
    names.every((name) => owner.columns.some((column) => column.name === name));
  return columns.length === targetColumns.length && has(table, columns) && has(target, targetColumns);
}

/** Counts the first rows, those that refer to no row, and those that refer to one which is spelled otherwise, as 'ABC' may to 'abc'. */
function mismatches(
  { table, columns, target, targetColumns }: Declared,
  { quote, spelling }: TableCatalog,
  size: number,
): string {
  const sample = `(SELECT ${[...new Set(columns)].map(quote).join(', ')} FROM ${table.sql} LIMIT ${size + 1}) t`;
  const pairs = columns.map((column, i) => [`r.${quote(targetColumns[i]!)}`, `t.${quote(column)}`] as const);
  const rows = `${sample} WHERE ${pairs.map(([, own]) => `${own} IS NOT NULL`).join(' AND ')}`;
  const match = `SELECT 1 FROM ${target.sql} r WHERE ${pairs.map((pair) => pair.join(' = ')).join(' AND ')}`;
  const differs = pairs.map((pair) => pair.map((column) => `(${spelling(column)})`).join(' <> ')).join(' OR ');
  return `SELECT (SELECT count(*) FROM ${sample}) AS n, (SELECT count(*) FROM ${rows} AND NOT EXISTS (${match})) AS dangling,
    (SELECT count(*) FROM ${rows} AND EXISTS (${match} AND (${differs}))) AS misleading`;
}
