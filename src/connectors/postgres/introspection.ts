import {
  shown,
  type Inquiry,
  type Row,
  type TableCatalog,
  type TableSchema,
  type ValueKind,
  type ValueType,
} from '../../store/introspection/index.js';
import { quoteName, tablesOf, widenForMisfits, type DeclaredType, type Misfit } from '../sql/index.js';

// information_schema hides constraints from a user who may only read, and leaves out materialised views. What only
// later versions have is read through to_jsonb.
const RELATIONS = `pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace`;
const OWNER = `s.nspname::text AS "schema", t.relname::text AS "table"`;
const IS_USERS = `s.nspname !~ '^pg_' AND s.nspname <> 'information_schema' AND has_schema_privilege(s.oid, 'USAGE')`;
const BASE_TYPES = `WITH RECURSIVE under(id, base) AS (
    SELECT oid, oid FROM pg_type UNION ALL
    SELECT u.id, d.typbasetype FROM under u JOIN pg_type d ON d.oid = u.base AND d.typtype = 'd'),
  bases AS (SELECT u.id, b.* FROM under u JOIN (SELECT oid AS base, typname, typtype, typelem, typlen FROM pg_type) b USING (base) WHERE b.typtype <> 'd')`;
const COLUMNS = `${BASE_TYPES}
  SELECT ${OWNER}, coalesce(s.nspname = current_schema(), false)::int AS is_default,
    (t.relkind IN ('v', 'm'))::int AS is_view, a.attnum::int AS place, a.attname::text AS "column", b.typname::text AS type,
    (a.attnotnull AND t.relkind <> 'f' AND (t.oid, ARRAY[a.attnum]) NOT IN
      (SELECT conrelid, conkey FROM pg_constraint WHERE contype = 'n' AND NOT convalidated AND conkey IS NOT NULL))::int AS required,
    col_description(t.oid, a.attnum) AS remark, obj_description(t.oid, 'pg_class') AS table_remark,
    coalesce(to_jsonb(o) ->> 'collisdeterministic', 'true') AS is_exact, a.atttypmod AS size,
    e.typname::text AS item, (SELECT json_agg(enumlabel ORDER BY enumsortorder)::text FROM pg_enum WHERE enumtypid IN (b.base, e.base)) AS labels
  FROM ${RELATIONS} JOIN pg_attribute a ON a.attrelid = t.oid JOIN bases b ON b.id = a.atttypid
    LEFT JOIN bases e ON e.id = b.typelem AND b.typlen < 0 AND b.typname LIKE '\\_%'
    LEFT JOIN pg_collation o ON o.oid = a.attcollation
  WHERE t.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT t.relispartition AND t.relispopulated
    AND a.attnum > 0 AND NOT a.attisdropped AND ${IS_USERS} AND has_column_privilege(t.oid, a.attnum, 'SELECT')`;
/** A table's constraints do not cover the tables that inherit from it. */
const UNINHERITED = `NOT (t.relkind = 'r' AND t.relhassubclass)`;
const KEYS = `SELECT ${OWNER}, i.indexrelid::regclass::text AS "index", k.place::int AS place, a.attname::text AS "column",
    i.indisprimary::int AS is_primary, (${UNINHERITED})::int AS holds
  FROM ${RELATIONS} JOIN pg_index i ON i.indrelid = t.oid
    CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY k(attnum, place)
    JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = k.attnum
  WHERE i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL AND k.place <= i.indnkeyatts
    AND s.nspname !~ '^pg_'`;
const IS_PERIOD = `coalesce(to_jsonb(c) ->> 'conperiod', 'false')::bool`;
/** A foreign key of a partition counts for the whole table, as one that not every row need keep. */
const FOREIGN_KEYS = `WITH RECURSIVE roots(part, root) AS (
    SELECT oid, oid FROM pg_class WHERE relkind IN ('r', 'p') AND NOT relispartition UNION ALL
    SELECT i.inhrelid, r.root FROM roots r JOIN pg_inherits i ON i.inhparent = r.part
      JOIN pg_class p ON p.oid = i.inhrelid AND p.relispartition)
  SELECT ${OWNER}, (r.part <> r.root)::int || c.conname::text || c.oid AS "constraint", k.place::int AS place,
    a.attname::text AS "column", ts.nspname::text AS target_schema, tt.relname::text AS target, ta.attname::text AS target_column,
    (c.convalidated AND r.part = r.root AND NOT tt.relrowsecurity AND ${UNINHERITED})::int AS enforced
  FROM ${RELATIONS} JOIN roots r ON r.root = t.oid JOIN pg_constraint c ON c.conrelid = r.part
    JOIN pg_class tt ON tt.oid = c.confrelid JOIN pg_namespace ts ON ts.oid = tt.relnamespace
    CROSS JOIN unnest(c.conkey, c.confkey) WITH ORDINALITY k(attnum, target_attnum, place)
    JOIN pg_attribute a ON a.attrelid = r.part AND a.attnum = k.attnum
    JOIN pg_attribute ta ON ta.attrelid = tt.oid AND ta.attnum = k.target_attnum
  WHERE c.contype = 'f' AND c.conparentid = 0 AND NOT ${IS_PERIOD}`;
const LEFT_OUT = `SELECT ${OWNER}, '' AS "constraint" FROM ${RELATIONS} WHERE NOT t.relispopulated AND ${IS_USERS}
  UNION ALL SELECT ${OWNER}, c.conname::text FROM ${RELATIONS} JOIN pg_constraint c ON c.conrelid = t.oid
  WHERE c.contype = 'f' AND c.conparentid = 0 AND ${IS_PERIOD} AND ${IS_USERS}`;

/** Any other type is opaque. */
const TYPES: readonly (readonly [RegExp, ValueType])[] = [
  [/^int[24]$/, { kind: 'int' }],
  [/^int8$/, { kind: 'long' }],
  [/^float[48]$/, { kind: 'float' }],
  [/^numeric$/, { kind: 'decimal' }],
  [/^money$/, { kind: 'decimal', cast: ' as money' }],
  [/^bool$/, { kind: 'boolean' }],
  [/^(?:text|varchar|name|uuid)$/, { kind: 'text' }],
  [/^bpchar$/, { kind: 'text', cast: ' as trimmed' }],
  [/^citext$/, { kind: 'caseless' }],
  [/^date$/, { kind: 'date' }],
  [/^timestamp(?:tz)?$/, { kind: 'dateTime' }],
  [/^time$/, { kind: 'time' }],
  [/^interval$/, { kind: 'duration', cast: ' as duration' }],
  [/^bytea$/, { kind: 'bytes' }],
  [/^jsonb?$/, { kind: 'json' }],
  [
    /^(?:char|timetz|inet|cidr|macaddr8?|(?:var)?bit|pg_lsn|tsvector|[oxct]id|xid8|reg\w+|(?:int[48]|date|ts|tstz)(?:multi)?range)$/,
    { kind: 'unordered' },
  ],
];
const LISTED: readonly ValueKind[] = ['int', 'long', 'float', 'decimal', 'boolean', 'text', 'date', 'dateTime', 'time'];

const misfit = (test: Misfit['test']): Misfit => ({ test, instead: { kind: 'unordered' } });
const NOT_FINITE = misfit((column) => `${column}::text IN ('NaN', 'Infinity', '-Infinity')`);
const FAR_DATE = misfit((column) => `${column} < '0001-01-01' OR ${column} >= '10000-01-01'`);
const MISFITS: Partial<Record<ValueKind, Misfit>> = {
  float: NOT_FINITE,
  decimal: NOT_FINITE,
  date: FAR_DATE,
  dateTime: FAR_DATE,
  time: misfit((column) => `${column} = '24:00'`),
  // Also all intervals of a server that prints them in another style than its usual one.
  duration: misfit((column) => `${column}::text LIKE '%infinity' OR current_setting('IntervalStyle') <> 'postgres'`),
};
const NESTED: Misfit = { test: (column) => `array_ndims(${column}) > 1`, instead: { kind: 'json', cast: ' as list' } };

export const catalog: TableCatalog = {
  quote: quoteName,
  spelling: (column) => `format('%s', ${column}) COLLATE "C"`,
  fingerprint: (columns) => `md5(ROW(${columns.join(', ')})::text)`,
  concat: (parts) => parts.join(' || '),
  read,
};

async function read(inquiry: Inquiry): Promise<TableSchema[]> {
  const queries = [COLUMNS, KEYS, FOREIGN_KEYS, LEFT_OUT];
  const [columns = [], keys = [], foreignKeys = [], leftOut = []] = await inquiry.ask(queries);
  for (const [schema, table = '', constraint] of leftOut) {
    if (!inquiry.includes(table, schema)) continue;
    inquiry.note(
      constraint
        ? `The foreign key ${shown(constraint)} of ${shown(table)} is left out: its PERIOD may span several rows.`
        : `${shown(table)} is left out, as it holds no data yet. After REFRESH MATERIALIZED VIEW, run "bering init --update".`,
    );
  }
  const tables = tablesOf({ columns, keys, foreignKeys }, inquiry, quoteName, typeOf);
  return widenForMisfits(tables, inquiry, quoteName, ({ kind, isList }) => (isList ? NESTED : MISFITS[kind]));
}

function typeOf(type: string, [isExact, size, item, labels]: Row): DeclaredType {
  const name = item || type;
  const enumeration = labels ? { name, labels: JSON.parse(labels) as string[] } : undefined;
  const found = enumeration
    ? { kind: 'text' as const, enumeration }
    : TYPES.find(([pattern]) => pattern.test(name))?.[1];
  if (!found) return { kind: 'opaque' };
  if (item)
    return LISTED.includes(found.kind) && !('cast' in found)
      ? { ...found, isList: true, cast: ' as list' }
      : { kind: 'opaque' };
  const text = /^(?:text|varchar)$/.test(type)
    ? 'text'
    : type === 'bpchar' && size !== '-1'
      ? `char ${size}`
      : undefined;
  return {
    ...found,
    spelling: enumeration || /^(?:uuid|date|bytea)$/.test(type) ? type : isExact === 'true' ? text : undefined,
  };
}
