import { ask, askEach, groupBy, sortedBy, type Row } from '../catalog.js';
import { commonKind, shown, type ValueKind } from '../mapping.js';
import type { Source } from '../source.js';
import { doubleQuoted, isBeringTable, type Catalog, type TableColumn, type ForeignKey, type Table } from './table.js';

const TABLES = `SELECT name, type, wr FROM pragma_table_list
  WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\'`;
const KEYS = `SELECT t.name AS "table", i.name AS "index", c.seqno, coalesce(c.name, '') AS "column", c.cid
  FROM sqlite_schema t, pragma_index_list(t.name) i, pragma_index_info(i.name) c
  WHERE t.type = 'table' AND t.rootpage > 0 AND i."unique" AND NOT i.partial AND i.origin <> 'pk'`;
const FOREIGN_KEYS = `SELECT t.name AS "table", f.id, f.seq, f."from", f."table" AS target, coalesce(f."to", '') AS "to"
  FROM sqlite_schema t, pragma_foreign_key_list(t.name) f WHERE t.type = 'table' AND t.rootpage > 0`;

/** The kinds of the storage classes; `kindsFound` tells integers apart by size. */
const STORED_KINDS: Readonly<Record<string, ValueKind>> = {
  bit: 'int',
  int: 'int',
  long: 'long',
  real: 'float',
  text: 'text',
  blob: 'any',
};

export const sqlite: Catalog = {
  quote: doubleQuoted,
  spelling: (column) =>
    `CASE typeof(${column}) WHEN 'blob' THEN hex(${column}) WHEN 'real' THEN CASE WHEN ${column} = CAST(${column} AS INTEGER)` +
    ` THEN CAST(CAST(${column} AS INTEGER) AS TEXT) ELSE quote(${column}) END ELSE CAST(${column} AS TEXT) END COLLATE BINARY`,
  fingerprint: (columns) => columns.map((column) => `quote(${column})`).join(` || ',' || `),
  concat: (parts) => parts.join(' || '),
  read,
};

async function read(source: Source, note: (message: string) => void): Promise<Table[]> {
  const [listed = [], keyRows = [], foreignKeyRows = []] = await ask(source, [TABLES, KEYS, FOREIGN_KEYS]);
  const names = listed.map(([name]) => name!);
  const entries = sortedBy(listed, ([name]) => name!).filter(([name]) => !isBeringTable(name!, names));
  const described = await askEach(
    source,
    entries.map(([name]) => columnsQuery(name!)),
  );
  const columnRows = described.map((rows) => (typeof rows === 'string' ? [] : sortedBy(rows, ([at]) => Number(at))));
  const found = await askEach(
    source,
    entries.map(([name], i) => kindsFound(name!, columnRows[i]!)),
  );

  const keysByTable = groupBy(keyRows, ([table]) => table!);
  const tables = entries.flatMap((entry, i): Table[] => {
    const failure = [described[i], found[i]].find((result) => typeof result === 'string');
    if (failure === undefined) return [toTable(entry, columnRows[i]!, found[i]![0] as Row, keysByTable.get(entry[0]!))];
    note(`${shown(entry[0]!)} is left out, as it cannot be read: ${failure}`);
    return [];
  });
  const foreignKeysByTable = groupBy(foreignKeyRows, ([table]) => table!);
  const byName = new Map(tables.map((table) => [foldCase(table.name), table]));
  return tables.map((table) => {
    const declared = groupBy(foreignKeysByTable.get(table.name) ?? [], ([, id]) => id!).values();
    return { ...table, foreignKeys: [...declared].map((rows) => toForeignKey(table, rows, byName)) };
  });
}

function columnsQuery(table: string): string {
  const literal = `'${table.replaceAll("'", "''")}'`;
  return `SELECT cid, name, type, "notnull", pk FROM pragma_table_xinfo(${literal}) WHERE hidden <> 1`;
}

/** A column takes values of any type whatever it declares, so the data decides. One row, with a list for each column. */
function kindsFound(table: string, columns: readonly Row[]): string {
  const lists = columns.map(([, name], i) => {
    const column = doubleQuoted(name!);
    return `coalesce(group_concat(DISTINCT CASE WHEN typeof(${column}) <> 'integer' THEN typeof(${column})
      WHEN ${column} IN (0, 1) THEN 'bit' WHEN ${column} BETWEEN -2147483648 AND 2147483647 THEN 'int' ELSE 'long' END), '') AS c${i}`;
  });
  return lists.length ? `SELECT ${lists.join(', ')} FROM ${doubleQuoted(table)}` : 'SELECT 1 AS none';
}

function toTable([name, type, withoutRowid]: Row, rows: readonly Row[], found: Row, keyRows: Row[] = []): Table {
  const stored = new Map(rows.map(([, column], i) => [column!, found[i]!.split(',').filter(Boolean)]));
  const primary = sortedBy(rows, ([, , , , place]) => Number(place)).filter(([, , , , place]) => place !== '0');
  const columns = rows.map(([, column, declared, notNull, place]): TableColumn => {
    const classes = stored.get(column!)!;
    const required = (notNull === '1' || place !== '0') && !classes.includes('null');
    return { name: column!, kind: kindOf(declared!, classes), required };
  });
  const isCertain = (column: string): boolean =>
    new Set(stored.get(column)!.map((storage) => storage.replace(/bit|int|long/, 'integer'))).size <= 1 &&
    !stored.get(column)!.includes('null');
  const unique = [...groupBy(keyRows, ([, index]) => index!).values()]
    .filter((parts) => parts.every(([, , , , position]) => Number(position) >= 0))
    .map((parts) => sortedBy(parts, ([, , place]) => Number(place)).map(([, , , column]) => column!));
  const keys = [primary.map(([, column]) => column!), ...sortedBy(unique, (key) => key.join())]
    .map((key, i) => ({ columns: key, primary: i === 0, certain: key.every(isCertain) }))
    .filter((key) => key.columns.length);
  const taken = columns.map((column) => foldCase(column.name));
  const hasRowid = type !== 'view' && withoutRowid === '0';
  const rowNumber = hasRowid ? ['rowid', '_rowid_', 'oid'].find((alias) => !taken.includes(alias)) : undefined;
  return { name: name!, sql: doubleQuoted(name!), isView: type === 'view', columns, keys, foreignKeys: [], rowNumber };
}

function kindOf(declared: string, stored: readonly string[]): ValueKind {
  const classes = stored.filter((storage) => storage !== 'null');
  if (/BOOL/i.test(declared) && classes.every((storage) => storage === 'bit')) return 'boolean';
  const kinds = classes.map((storage) => STORED_KINDS[storage]!);
  const promised = declaredKind(declared);
  if (!kinds.length) return promised;
  const kind = commonKind(kinds);
  return kind === 'int' && (promised === 'long' || promised === 'float') ? promised : kind;
}

/** Follows SQLite's rules of affinity. */
function declaredKind(declared: string): ValueKind {
  if (/BIG ?INT|INT8/i.test(declared)) return 'long';
  if (/INT/i.test(declared)) return 'int';
  if (/CHAR|CLOB|TEXT|DATE|TIME|JSON|UUID/i.test(declared)) return 'text';
  return /REAL|FLOA|DOUB|NUM|DEC/i.test(declared) ? 'float' : 'any';
}

/** A declaration may spell names in another case, and may leave out the columns to mean the target's primary key. */
function toForeignKey(table: Table, rows: readonly Row[], tables: ReadonlyMap<string, Table>): ForeignKey {
  const parts = sortedBy(rows, ([, , place]) => Number(place));
  const [, , , , targetName = ''] = parts[0]!;
  const target = tables.get(foldCase(targetName));
  const resolve = (owner: Table | undefined, name: string): string =>
    owner?.columns.find((column) => foldCase(column.name) === foldCase(name))?.name ?? name;
  const implicit = parts.every(([, , , , , to]) => to === '');
  return {
    columns: parts.map(([, , , from]) => resolve(table, from!)),
    target: target?.sql ?? doubleQuoted(targetName),
    targetColumns: implicit
      ? (target?.keys.find((key) => key.primary)?.columns ?? [])
      : parts.map(([, , , , , to]) => resolve(target, to!)),
    enforced: false,
  };
}

/** SQLite ignores the case of ASCII letters only. */
function foldCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
