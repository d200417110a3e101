import { groupBy, sortedBy, type Row } from '../catalog.js';
import type { ValueKind } from '../mapping.js';
import { isBeringTable, type Table } from './table.js';

/** The answers to a server's three catalog queries. Each row starts with a table's schema and name; flags are 0 or 1. */
export interface Listing {
  /** Then: is the schema the default, is it a view, position, column, type, is it NOT NULL. */
  readonly columns: readonly Row[];
  /** Then: index, position, column, is it primary, does it hold for all rows that a query sees. */
  readonly keys: readonly Row[];
  /** Then: constraint, position, column, target's schema, target, target's column, is it enforced. */
  readonly foreignKeys: readonly Row[];
}

export function tablesOf(
  listing: Listing,
  quote: (name: string) => string,
  kindOf: (type: string) => ValueKind,
): Table[] {
  const sqlOf = (row: Row, at: number = 0): string => `${quote(row[at]!)}.${quote(row[at + 1]!)}`;
  const keys = groupBy(listing.keys, sqlOf);
  const foreignKeys = groupBy(listing.foreignKeys, sqlOf);
  const names = [...new Set(listing.columns.map(([, name]) => name!))];

  const tables = [...groupBy(listing.columns, sqlOf)].map(([sql, rows]): Table => {
    const [schema, name, isDefault, isView] = rows[0]!;
    const columns = sortedBy(rows, (row) => Number(row[4])).map(([, , , , , column, type, notNull]) => ({
      name: column!,
      kind: kindOf(type!),
      required: notNull === '1',
    }));
    // Two floats may print alike.
    const isCertain = (part: Row): boolean =>
      columns.some(({ name, required, kind }) => name === part[4] && required && kind !== 'float');
    const isReadable = (part: Row): boolean => columns.some((column) => column.name === part[4]);
    return {
      name: name!,
      schema: isDefault === '1' ? undefined : schema,
      sql,
      isView: isView === '1',
      columns,
      keys: constraints(keys.get(sql))
        .filter((parts) => parts.every(isReadable) && parts[0]![6] === '1')
        .map((parts) => ({
          columns: parts.map((part) => part[4]!),
          primary: parts[0]![5] === '1',
          certain: parts.every(isCertain),
        })),
      foreignKeys: constraints(foreignKeys.get(sql)).map((parts) => ({
        columns: parts.map((part) => part[4]!),
        target: sqlOf(parts[0]!, 5),
        targetColumns: parts.map((part) => part[7]!),
        enforced: parts[0]![8] === '1',
      })),
    };
  });
  const own = tables.filter(({ name }) => !isBeringTable(name, names));
  return sortedBy(own, ({ schema = '', name }) => `${schema}\0${name}`);
}

/** The rows of each constraint, in the order of its columns. */
function constraints(rows: readonly Row[] = []): Row[][] {
  const groups = groupBy(rows, ([, , name]) => name!);
  return sortedBy(groups, ([name]) => name).map(([, parts]) => sortedBy(parts, ([, , , place]) => Number(place)));
}
