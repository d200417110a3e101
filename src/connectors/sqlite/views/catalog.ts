import type { Database } from 'better-sqlite3';
import { QueryRefused, quoteName, type ResultColumn, type Table } from '../../sql/index.js';
import { watch, type Compiled } from '../handle.js';
import { viewDialect } from './dialect.js';
import type { Affinity } from './domains.js';
import { affinityOf, columnType } from './types.js';

const ROWID_NAMES = ['rowid', '_rowid_', 'oid'];
/** Rows that are counted in a table that has no row ids to tell its size. */
const MAX_COUNTED = 100_000;

/** A sample is spread over a table only if few of its places would meet. */
const SPARSE = 64;

interface ColumnInfo {
  readonly name: string;
  readonly type: string;
  readonly pk: number;
  readonly notnull: number;
}

interface StoredTable {
  readonly name: string;
  readonly hasRowid: boolean;
  readonly mayCollate: boolean;
  readonly columns: readonly ColumnInfo[];
  readonly indexes: readonly { name: string; unique: number; origin: string }[];
  /** The column that is the row id under another name. */
  readonly rowidAlias: string | undefined;
}

export function describeQuery(database: Database, { text, values }: Compiled): ResultColumn[] {
  const own = database.prepare(text);
  if (!own.reader || !own.readonly) throw new QueryRefused('its query must be a SELECT');
  const written = own.columns().map(({ name }) => name);
  const wrapped = `SELECT * FROM (${text})`;
  const plan = database.prepare(`EXPLAIN QUERY PLAN ${wrapped}`).all(values) as { detail: string }[];
  // A compound query reports the declared types of only one of its parts.
  const isCompound = plan.some(({ detail }) => /^(?:COMPOUND|MERGE|RECURSIVE)/.test(detail));
  const isPlainRead = !database
    .prepare(`SELECT 1 FROM sqlite_schema WHERE type = 'view' AND sql LIKE '%collate%'`)
    .get();
  const isUtf8 = database.pragma('encoding', { simple: true }) === 'UTF-8';
  const affinity = (tableName: string | null, column: string | null, type: string | null): Affinity => {
    const table = tableName === null || isCompound ? undefined : storedTable(database, tableName);
    if (!table) return 'any';
    const isRowid = column === table.rowidAlias || !table.columns.some(({ name }) => name === column);
    return isRowid ? 'rowid' : affinityOf(type ?? '');
  };
  return database
    .prepare(wrapped)
    .columns()
    .map(({ name, table, column, type }, i) => ({
      // A subquery numbers a name that is there twice, which would hide the mistake.
      name: name !== written[i] && /:\d+$/.test(name) && written.indexOf(written[i]!) < i ? written[i]! : name,
      type: columnType(affinity(table, column, type), {
        isUtf8,
        // A query may give the column a collation, and a view of the database may have done so.
        mayCollate:
          table === null ||
          (storedTable(database, table)?.mayCollate ?? true) ||
          /\bcollate\b/i.test(text) ||
          !isPlainRead,
        isInteger: /INT/i.test(type ?? ''),
      }),
    }));
}

export function describeTable(database: Database, parts: readonly string[]): Table | undefined {
  const table = parts.length === 1 || parts[0] === 'main' ? storedTable(database, parts.at(-1)!) : undefined;
  if (!table) return undefined;
  const fold = (name: string): string => viewDialect.fold(name, true);
  const columns = table.columns.map(({ name }) => fold(name));
  const rowids = table.hasRowid ? ROWID_NAMES.filter((name) => !columns.includes(name)) : [];
  const identities = [...(table.rowidAlias === undefined ? [] : [fold(table.rowidAlias)]), ...rowids];
  const indexColumns = database.prepare('SELECT name FROM pragma_index_info(?) ORDER BY seqno').pluck();
  const indexes = table.indexes.map(({ name, unique }) => ({
    unique,
    on: indexColumns.all(name) as (string | null)[],
  }));
  const keys = indexes
    .filter(({ unique, on }) => unique && !on.includes(null))
    .map(({ on }) => (on as string[]).map(fold));
  const from = `FROM ${quoteName(table.name)}`;
  const size = rowids[0]
    ? `SELECT (SELECT max(${rowids[0]}) ${from}) * 1.0 - (SELECT min(${rowids[0]}) ${from}) + 1`
    : `SELECT count(*) FROM (SELECT 1 ${from} LIMIT ${MAX_COUNTED})`;
  const pages = database.pragma('page_count', { simple: true }) as number;
  // Row ids may be far apart, but a page holds only some hundred rows.
  const rows = Math.min(Number(database.prepare(size).pluck().get()), pages * 300);
  // Every index holds the row id or the primary key, so watching it never costs a read of the table.
  const watched = rowids[0] ?? quoteName((table.columns.find(({ pk }) => pk) ?? table.columns[0]!).name);
  return {
    id: table.name,
    columns: [...columns, ...rowids],
    keys: [...identities.map((name) => [name]), ...keys],
    indexes: [...identities.map((name) => [name]), ...indexes.map(({ on }) => on.map((name) => fold(name ?? '')))],
    required: [...identities, ...table.columns.flatMap(({ name, notnull }) => (notnull ? fold(name) : []))],
    distinct: analysed(database, table.name, fold),
    rows,
    spread: (count) => (rowids[0] && rows > count * SPARSE ? spreadOver(rowids[0], from, count) : undefined),
    watch: watch(watched),
  };
}

/** The first row at or after each of some places that are scattered between the least row id and the greatest. */
function spreadOver(rowid: string, from: string, count: number): string {
  const shares = Array.from({ length: count }, (_, i) => ((i * i * Math.SQRT2 + i * Math.PI) % 1).toFixed(7));
  const [least, greatest] = ['min', 'max'].map((end) => `(SELECT ${end}(${rowid}) ${from})`);
  const place = `${least} * (1 - share.value) + ${greatest} * share.value`;
  return `${rowid} IN (SELECT (SELECT min(r.${rowid}) ${from} r WHERE r.${rowid} >= ${place}) FROM json_each('[${shares.join()}]') share)`;
}

/** What ANALYZE found of the first column of each index. */
function analysed(database: Database, table: string, fold: (name: string) => string): Map<string, number> {
  if (!storedTable(database, 'sqlite_stat1')) return new Map();
  const found = database
    .prepare(
      'SELECT c.name, s.stat FROM sqlite_stat1 s, pragma_index_info(s.idx) c WHERE s.tbl = ? AND c.seqno = 0 AND c.name NOTNULL',
    )
    .all(table) as { name: string; stat: string }[];
  return new Map(
    found.flatMap(({ name, stat }) => {
      const [rows, perValue] = String(stat).split(' ').map(Number);
      return rows && perValue ? [[fold(name), rows / perValue]] : [];
    }),
  );
}

/** Listing one table passes over all of them, and every column of every view asks for its table. */
const catalogs: WeakMap<Database, { version: unknown; tables: Map<string, StoredTable | undefined> }> = new WeakMap();

function storedTable(database: Database, name: string): StoredTable | undefined {
  const version = database.pragma('schema_version', { simple: true });
  if (catalogs.get(database)?.version !== version) catalogs.set(database, { version, tables: new Map() });
  const { tables } = catalogs.get(database)!;
  if (!tables.has(name)) tables.set(name, readStoredTable(database, name));
  return tables.get(name);
}

/** Undefined for a view or a virtual table, whose values need not follow their declared types. */
function readStoredTable(database: Database, name: string): StoredTable | undefined {
  const found = database.prepare(`SELECT name, wr FROM pragma_table_list(?) WHERE type = 'table' AND schema = 'main'`);
  const table = found.get(name) as { name: string; wr: number } | undefined;
  if (!table) return undefined;
  const columns = database.prepare('SELECT * FROM pragma_table_xinfo(?)').all(name) as ColumnInfo[];
  const indexes = database.prepare('SELECT * FROM pragma_index_list(?) WHERE NOT partial').all(name);
  const definition = database.prepare('SELECT sql FROM sqlite_schema WHERE name = ?').pluck().get(table.name);
  const mayCollate = /\bcollate\b/i.test(String(definition));
  const stored = {
    mayCollate,
    name: table.name,
    hasRowid: !table.wr,
    columns,
    indexes: indexes as StoredTable['indexes'],
  };
  // Any other primary key has an index of its own.
  const isAlias = stored.hasRowid && !stored.indexes.some(({ origin }) => origin === 'pk');
  return { ...stored, rowidAlias: isAlias ? columns.find(({ pk }) => pk)?.name : undefined };
}
