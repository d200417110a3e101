import {
  commonKind,
  groupBy,
  isBeringTable,
  sampleSize,
  shown,
  someOf,
  sortedBy,
  type ColumnSchema,
  type ForeignKey,
  type Inquiry,
  type Row,
  type TableCatalog,
  type TableSchema,
  type ValueKind,
} from '../../store/introspection/index.js';
import { quoteName } from '../sql/index.js';

const ENCODING = 'SELECT encoding FROM pragma_encoding';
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
  miscoded: 'text',
  json: 'text',
  infinite: 'unordered',
  blob: 'bytes',
};

export const catalog: TableCatalog = {
  quote: quoteName,
  spelling: (column) =>
    `CASE typeof(${column}) WHEN 'blob' THEN hex(${column}) WHEN 'real' THEN CASE WHEN ${column} = CAST(${column} AS INTEGER)` +
    ` THEN CAST(CAST(${column} AS INTEGER) AS TEXT) ELSE quote(${column}) END ELSE CAST(${column} AS TEXT) END COLLATE BINARY`,
  fingerprint: (columns) => columns.map((column) => `quote(${column})`).join(` || ',' || `),
  concat: (parts) => parts.join(' || '),
  read,
};

async function read(inquiry: Inquiry): Promise<TableSchema[]> {
  const queries = [TABLES, KEYS, FOREIGN_KEYS, ENCODING];
  const [listed = [], keyRows = [], foreignKeyRows = [], encoding] = await inquiry.ask(queries);
  const names = listed.map(([name]) => name!);
  const entries = sortedBy(listed, ([name]) => name!).filter(
    ([name]) => !isBeringTable(name!, names) && inquiry.includes(name!),
  );
  const described = await inquiry.askEach(
    'listing columns',
    entries.map(([name]) => columnsQuery(name!)),
  );
  const columnRows = described.map((rows) => (typeof rows === 'string' ? [] : sortedBy(rows, ([at]) => Number(at))));
  const size = sampleSize(2 * entries.length);
  const isUtf8 = encoding![0]![0] === 'UTF-8';
  const found = await inquiry.askEach(
    'sampling values',
    entries.map((entry, i) => kindsFound(sampleOf(entry, columnRows[i]!, size), columnRows[i]!, isUtf8)),
  );
  const sampled = entries.filter((_, i) => typeof found[i] !== 'string' && Number(found[i]![0]!.at(-1)) > size);
  if (sampled.length)
    inquiry.note(
      `The types of ${someOf(sampled.map(([name]) => shown(name!)))} were judged by the first and last ${size} rows.`,
    );

  const keysByTable = groupBy(keyRows, ([table]) => table!);
  const tables = entries.flatMap((entry, i): TableSchema[] => {
    const failure = [described[i], found[i]].find((result) => typeof result === 'string');
    if (failure === undefined)
      return [toTable(entry, columnRows[i]!, found[i]![0] as Row, inquiry, keysByTable.get(entry[0]!))];
    inquiry.note(`${shown(entry[0]!)} is left out, as it cannot be read: ${failure}`);
    return [];
  });
  const foreignKeysByTable = groupBy(foreignKeyRows, ([table]) => table!);
  const byName = new Map(tables.map((table) => [foldCase(table.name), table]));
  return tables.map((table) => {
    const declared = groupBy(foreignKeysByTable.get(table.name) ?? [], ([, id]) => id!).values();
    return { ...table, foreignKeys: [...declared].map((rows) => toForeignKey(table, rows, byName, inquiry)) };
  });
}

function columnsQuery(table: string): string {
  const literal = `'${table.replaceAll("'", "''")}'`;
  return `SELECT cid, name, type, "notnull", pk FROM pragma_table_xinfo(${literal}) WHERE hidden <> 1`;
}

/** A hidden column that numbers the rows, under a name that no other has taken. */
function rowNumberOf([, type, withoutRowid]: Row, columns: readonly Row[]): string | undefined {
  const taken = columns.map(([, name]) => foldCase(name!));
  const hasRowid = type !== 'view' && withoutRowid === '0';
  return hasRowid ? ['rowid', '_rowid_', 'oid'].find((alias) => !taken.includes(alias)) : undefined;
}

/** The oldest and the newest rows, and more than `size` if the table has that many. */
function sampleOf(entry: Row, columns: readonly Row[], size: number): string {
  const [table, rowid] = [quoteName(entry[0]!), entry[1] === 'table' && rowNumberOf(entry, columns)];
  if (!rowid) return `(SELECT * FROM ${table} LIMIT ${size + 1})`;
  const border = `SELECT ${rowid} FROM ${table} ORDER BY ${rowid} LIMIT 1 OFFSET ${size - 1}`;
  return `(SELECT * FROM (SELECT * FROM ${table} ORDER BY ${rowid} LIMIT ${size}) UNION ALL
    SELECT * FROM (SELECT * FROM ${table} WHERE ${rowid} > (${border}) ORDER BY ${rowid} DESC LIMIT ${size}))`;
}

/** A column takes values of any type whatever it declares, so the data decides. One row: a list for each column, and a count. */
function kindsFound(sample: string, columns: readonly Row[], isUtf8: boolean): string {
  const lists = columns.map(([, name, declared], i) => {
    const column = quoteName(name!);
    const isMiscoded = `typeof(${column}) = 'text' AND ${column} GLOB '*[^ -~]*' AND ${decoded(column)} <> ${column} COLLATE BINARY`;
    return `group_concat(DISTINCT CASE WHEN ${isUtf8 ? isMiscoded : '0'} THEN 'miscoded'
      WHEN typeof(${column}) = 'text' AND ${/JSON/i.test(declared!) ? `json_valid(${column})` : '0'} THEN 'json'
      WHEN typeof(${column}) = 'real' AND abs(${column}) = 9e999 THEN 'infinite'
      WHEN typeof(${column}) <> 'integer' THEN typeof(${column})
      WHEN ${column} IN (0, 1) THEN 'bit' WHEN ${column} BETWEEN -2147483648 AND 2147483647 THEN 'int' ELSE 'long' END) AS c${i}`;
  });
  return lists.length ? `SELECT ${lists.join(', ')}, count(*) AS n FROM ${sample}` : 'SELECT 0 AS n';
}

function decoded(column: string): string {
  return `bering_text(CAST(${column} AS BLOB), 'windows-1252')`;
}

/** The table, with text that is not UTF-8 decoded. The driver would turn each odd byte into the same character. */
function relationOf(name: string, columns: readonly string[], miscoded: readonly string[], inquiry: Inquiry): string {
  if (!miscoded.length) return quoteName(name);
  inquiry.note(
    `${shown(name)} holds text that is not UTF-8 in ${someOf(miscoded.map(shown))}. It is read as windows-1252 (Latin-1), ` +
      'with no help from an index. If it has another encoding, name that in the config.',
  );
  const items = columns.map((column) => {
    const own = quoteName(column);
    return `${miscoded.includes(column) ? `iif(typeof(${own}) = 'text', ${decoded(own)}, ${own})` : own} AS ${own}`;
  });
  return `(SELECT ${items.join(', ')} FROM ${quoteName(name)})`;
}

function toTable(entry: Row, rows: readonly Row[], found: Row, inquiry: Inquiry, keyRows: Row[] = []): TableSchema {
  const [name = '', type] = entry;
  const stored = new Map(rows.map(([, column], i) => [column!, found[i]!.split(',').filter(Boolean)]));
  const primary = sortedBy(rows, ([, , , , place]) => Number(place)).filter(([, , , , place]) => place !== '0');
  const columns = rows.map(([, column, declared, notNull, place]): ColumnSchema => {
    const classes = stored.get(column!)!;
    const required = (notNull === '1' || place !== '0') && !classes.includes('null');
    const kind = kindOf(declared!, classes);
    const spelling = kind === 'int' || kind === 'long' ? 'integer' : undefined;
    return { name: column!, kind, required, spelling, cast: kind === 'boolean' ? ' as boolean' : undefined };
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
  const rowNumber = rowNumberOf(entry, rows);
  const miscoded = [...stored].flatMap(([column, classes]) => (classes.includes('miscoded') ? column : []));
  const sql = relationOf(name, [...(rowNumber ? [rowNumber] : []), ...stored.keys()], miscoded, inquiry);
  return { name, sql, isView: type === 'view', columns, keys, foreignKeys: [], rowNumber };
}

function kindOf(declared: string, stored: readonly string[]): ValueKind {
  const classes = stored.filter((storage) => storage !== 'null');
  if (/BOOL/i.test(declared) && classes.every((storage) => storage === 'bit')) return 'boolean';
  if (/JSON/i.test(declared) && classes.every((storage) => storage === 'json')) return 'json';
  if (classes.includes('infinite')) return 'unordered';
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
  if (/CHAR|CLOB|TEXT|DATE|TIME|UUID/i.test(declared)) return 'text';
  if (/BLOB/i.test(declared)) return 'bytes';
  return /REAL|FLOA|DOUB|NUM|DEC/i.test(declared) ? 'float' : 'any';
}

/** A declaration may spell names in another case, and may leave out the columns to mean the target's primary key. */
function toForeignKey(
  table: TableSchema,
  rows: readonly Row[],
  tables: ReadonlyMap<string, TableSchema>,
  inquiry: Inquiry,
): ForeignKey {
  const parts = sortedBy(rows, ([, , place]) => Number(place));
  const [, , , , targetName = ''] = parts[0]!;
  const target = tables.get(foldCase(targetName));
  const resolve = (owner: TableSchema | undefined, name: string): string =>
    owner?.columns.find((column) => foldCase(column.name) === foldCase(name))?.name ?? name;
  const implicit = parts.every(([, , , , , to]) => to === '');
  return {
    columns: parts.map(([, , , from]) => resolve(table, from!)),
    target: target?.sql ?? quoteName(targetName),
    targetColumns: implicit
      ? (target?.keys.find((key) => key.primary)?.columns ?? [])
      : parts.map(([, , , , , to]) => resolve(target, to!)),
    isWanted: inquiry.includes(targetName),
    enforced: false,
  };
}

/** SQLite ignores the case of ASCII letters only. */
function foldCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
