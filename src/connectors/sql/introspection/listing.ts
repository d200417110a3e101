import {
  groupBy,
  isBeringTable,
  sortedBy,
  type ColumnSchema,
  type Inquiry,
  type Row,
  type TableSchema,
} from '../../../store/introspection/index.js';

export type DeclaredType = Omit<ColumnSchema, 'name' | 'required' | 'comment'>;

/** The answers to a server's three catalog queries. Each row starts with a table's schema and name; flags are 0 or 1. */
export interface Listing {
  /** Then: is the schema the default, is it a view, position, column, type, is it NOT NULL, its comment, the table's, and any details of the type. */
  readonly columns: readonly Row[];
  /** Then: index, position, column, is it primary, does it hold for all rows that a query sees. */
  readonly keys: readonly Row[];
  /** Then: constraint, position, column, target's schema, target, target's column, is it enforced. */
  readonly foreignKeys: readonly Row[];
}

export function tablesOf(
  listing: Listing,
  inquiry: Inquiry,
  quote: (name: string) => string,
  typeOf: (type: string, details: Row) => DeclaredType,
): TableSchema[] {
  const sqlOf = (row: Row, at: number = 0): string => `${quote(row[at]!)}.${quote(row[at + 1]!)}`;
  const keys = groupBy(listing.keys, sqlOf);
  const foreignKeys = groupBy(listing.foreignKeys, sqlOf);
  const names = [...new Set(listing.columns.map(([, name]) => name!))];
  const wanted = listing.columns.filter(([schema, name]) => inquiry.includes(name!, schema));

  const tables = [...groupBy(wanted, sqlOf)].map(([sql, rows]): TableSchema => {
    const [schema, name, isDefault, isView, , , , , , comment] = rows[0]!;
    const columns = sortedBy(rows, (row) => Number(row[4])).map((row): ColumnSchema => {
      const [column, type, notNull, remark, , ...details] = row.slice(5);
      const declared = typeOf(type!, details);
      const spelling = declared.kind === 'int' || declared.kind === 'long' ? 'integer' : undefined;
      return {
        ...declared,
        spelling: spelling ?? declared.spelling,
        name: column!,
        required: notNull === '1',
        comment: remark,
      };
    });
    // Two floats may print alike.
    const isCertain = (part: Row): boolean =>
      columns.some(({ name, required, kind }) => name === part[4] && required && kind !== 'float');
    const isReadable = (part: Row): boolean => columns.some((column) => column.name === part[4]);
    return {
      name: name!,
      comment,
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
        isWanted: inquiry.includes(parts[0]![6]!, parts[0]![5]),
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
