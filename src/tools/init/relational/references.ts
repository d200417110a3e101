import { SCAN_TIMEOUT_MS, ask, sortedBy } from '../catalog.js';
import { shown } from '../mapping.js';
import type { Source } from '../source.js';
import type { Identity } from './identity.js';
import { sameColumns, type Catalog, type ForeignKey, type Table } from './table.js';

/** A foreign key, and how far the data bears it out. */
export interface Reference {
  readonly table: Table;
  readonly columns: readonly string[];
  readonly target: Table;
  readonly targetColumns: readonly string[];
  /** Rows that refer to no row. */
  readonly dangling: number;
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
  identities: ReadonlyMap<Table, Identity>,
  source: Source,
  catalog: Catalog,
  note: (message: string) => void,
): Promise<Reference[]> {
  const bySql = new Map([...identities.keys()].map((table) => [table.sql, table]));
  const declared = [...identities.keys()].flatMap((table) =>
    distinctForeignKeys(table).flatMap((foreignKey) => {
      const target = bySql.get(foreignKey.target);
      if (target && fits(table, foreignKey, target)) return [{ ...foreignKey, table, target }];
      const name = describeReference({ table, columns: foreignKey.columns });
      note(`The foreign key ${name} is left out: what it refers to is missing or cannot be read.`);
      return [];
    }),
  );
  // An integer has one spelling, so nothing is left to check if the database enforces the key.
  const doubtful = declared.filter(
    ({ enforced, table, columns }) =>
      !enforced || table.columns.some(({ name, kind }) => columns.includes(name) && kind !== 'int' && kind !== 'long'),
  );
  const queries = doubtful.map((reference) => mismatches(reference, catalog));
  const counts = new Map((await ask(source, queries, SCAN_TIMEOUT_MS)).map(([row], i) => [doubtful[i], row!]));
  return declared.map((reference): Reference => {
    const [dangling = 0, misleading = 0] = counts.get(reference)?.map(Number) ?? [];
    const { target, targetColumns } = reference;
    const identity = identities.get(target)!;
    const direct = identity.isKey && sameColumns(identity.columns, targetColumns) && misleading === 0;
    const single = direct || target.keys.some((key) => key.columns.every((column) => targetColumns.includes(column)));
    return { ...reference, dangling, direct, single };
  });
}

function distinctForeignKeys({ foreignKeys, columns }: Table): ForeignKey[] {
  const distinct = new Map(
    foreignKeys.map((key) => [JSON.stringify([key.columns, key.target, key.targetColumns]), key]),
  );
  return sortedBy(distinct.values(), (key) => columns.findIndex(({ name }) => name === key.columns[0]));
}

function fits(table: Table, { columns, targetColumns }: ForeignKey, target: Table): boolean {
  const has = (owner: Table, names: readonly string[]): boolean =>
    names.every((name) => owner.columns.some((column) => column.name === name));
  return columns.length === targetColumns.length && has(table, columns) && has(target, targetColumns);
}

/** Counts the rows that refer to no row, and those that refer to one which is spelled otherwise, as 'ABC' may to 'abc'. */
function mismatches(
  { table, columns, target, targetColumns }: Pick<Reference, 'table' | 'columns' | 'target' | 'targetColumns'>,
  { quote, spelling }: Catalog,
): string {
  const pairs = columns.map((column, i) => [`r.${quote(targetColumns[i]!)}`, `t.${quote(column)}`] as const);
  const rows = `${table.sql} t WHERE ${pairs.map(([, own]) => `${own} IS NOT NULL`).join(' AND ')}`;
  const match = `SELECT 1 FROM ${target.sql} r WHERE ${pairs.map((pair) => pair.join(' = ')).join(' AND ')}`;
  const differs = pairs.map((pair) => pair.map((column) => `(${spelling(column)})`).join(' <> ')).join(' OR ');
  return `SELECT (SELECT count(*) FROM ${rows} AND NOT EXISTS (${match})) AS dangling,
    (SELECT count(*) FROM ${rows} AND EXISTS (${match} AND (${differs}))) AS misleading`;
}
