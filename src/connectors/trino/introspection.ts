import { badInput } from '../../logic/index.js';
import type { Location, TableCatalog, ValueKind } from '../../store/introspection/index.js';
import { quoteName, tablesOf, widenForMisfits, type DeclaredType, type Misfit } from '../sql/index.js';

const COLUMNS = `SELECT c.table_schema, c.table_name, IF(c.table_schema = current_schema, 1, 0) AS is_default,
    IF(t.table_type = 'VIEW', 1, 0) AS is_view, c.ordinal_position, c.column_name, c.data_type,
    IF(c.is_nullable = 'NO', 1, 0) AS required, c.comment AS remark, '' AS table_remark
  FROM information_schema.columns c JOIN information_schema.tables t
    ON t.table_schema = c.table_schema AND t.table_name = c.table_name
  WHERE c.table_schema <> 'information_schema' AND c.table_schema = coalesce(current_schema, c.table_schema)`;

const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/^(?:tinyint|smallint|integer)$/, 'int'],
  [/^bigint$/, 'long'],
  [/^(?:real|double)$/, 'float'],
  [/^decimal/, 'decimal'],
  [/^boolean$/, 'boolean'],
  [/^date$/, 'date'],
  [/^timestamp(?:\(\d+\))?$/, 'dateTime'],
  [/^time(?:\(\d+\))?$/, 'time'],
  [/^(?:varchar|char|uuid)/, 'text'],
  [/^varbinary$/, 'bytes'],
  [/^(?:json$|map\(varchar|array\()/, 'json'],
  [/^(?:ipaddress|interval .*)$/, 'unordered'],
];

const NOT_FINITE: Misfit = { test: (column) => `NOT is_finite(${column})`, instead: { kind: 'unordered' } };

/** As in `trino://HOST:PORT/CATALOG/SCHEMA`. TLS is on with `trino+https://`, or with JDBC's `?SSL=true`. */
export function locate(url: URL): Location | undefined {
  if (!/^trino(?:\+https?)?:$/.test(url.protocol)) return undefined;
  const [catalog, schema] = url.pathname.split('/').filter(Boolean).map(decodeURIComponent);
  if (!catalog) throw badInput('A Trino URL needs a catalog, as in trino://HOST:PORT/CATALOG/SCHEMA.');
  let isSecure = url.protocol === 'trino+https:' || url.port === '443';
  for (const [name, value] of url.searchParams) {
    if (!/^(?:SSL=true|SSLVerification=FULL)$/i.test(`${name}=${value}`))
      throw badInput(`The parameter "${name}" of a Trino URL cannot be honoured. Use SSL=true, and --ca-file.`);
    isSecure = true;
  }
  const settings = { url: `${isSecure ? 'https' : 'http'}://${url.host}`, catalog, ...(schema && { schema }) };
  return { settings, title: schema && schema !== 'default' ? schema : catalog };
}

/** Trino knows no keys, so the ids of a table's rows are made from their values. */
export const catalog: TableCatalog = {
  quote: quoteName,
  spelling: (column) => `format('%s', ${column})`,
  fingerprint: (columns) =>
    `to_hex(md5(to_utf8(json_format(CAST(ARRAY[${columns.map((c) => `IF(${c} IS NOT NULL, format('%s', ${c}))`).join(', ')}] AS JSON)))))`,
  concat: (parts) => parts.map((part) => `CAST(${part} AS varchar)`).join(' || '),
  async read(inquiry) {
    const [columns = []] = await inquiry.ask([COLUMNS]);
    const tables = tablesOf({ columns, keys: [], foreignKeys: [] }, inquiry, quoteName, typeOf);
    return widenForMisfits(tables, inquiry, quoteName, ({ kind }) => (kind === 'float' ? NOT_FINITE : undefined));
  },
};

function typeOf(type: string): DeclaredType {
  const item = /^array\((tinyint|smallint|integer|boolean|varchar(?:\(\d+\))?)\)$/.exec(type)?.[1];
  const kind = KINDS.find(([pattern]) => pattern.test(item ?? type))?.[1] ?? 'opaque';
  return { kind, isList: !!item, cast: type.startsWith('char') ? ' as trimmed' : undefined };
}
