import { ask } from '../catalog.js';
import type { ValueKind } from '../mapping.js';
import { tablesOf } from './listing.js';
import { widenForMisfits, type Misfits } from './misfits.js';
import { doubleQuoted, type Catalog } from './table.js';

// information_schema hides constraints from a user who may only read, and leaves out materialised views.
const RELATIONS = `pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace`;
const OWNER = `s.nspname::text AS "schema", t.relname::text AS "table"`;
const COLUMNS = `SELECT ${OWNER}, coalesce(s.nspname = current_schema(), false)::int AS is_default,
    (t.relkind IN ('v', 'm'))::int AS is_view, a.attnum::int AS place, a.attname::text AS "column",
    CASE WHEN b.typtype = 'd' THEN '' ELSE coalesce(b.typname, y.typname)::text END AS type,
    (a.attnotnull AND t.relkind <> 'f')::int AS required
  FROM ${RELATIONS} JOIN pg_attribute a ON a.attrelid = t.oid
    JOIN pg_type y ON y.oid = a.atttypid LEFT JOIN pg_type b ON b.oid = y.typbasetype
  WHERE t.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT t.relispartition AND t.relispopulated
    AND a.attnum > 0 AND NOT a.attisdropped AND s.nspname !~ '^pg_' AND s.nspname <> 'information_schema'
    AND has_schema_privilege(s.oid, 'USAGE') AND has_column_privilege(t.oid, a.attnum, 'SELECT')`;
/** A table's constraints do not cover the tables that inherit from it. */
const UNINHERITED = `NOT (t.relkind = 'r' AND t.relhassubclass)`;
const KEYS = `SELECT ${OWNER}, i.indexrelid::regclass::text AS "index", k.place::int AS place, a.attname::text AS "column",
    i.indisprimary::int AS is_primary, (${UNINHERITED})::int AS holds
  FROM ${RELATIONS} JOIN pg_index i ON i.indrelid = t.oid
    CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY k(attnum, place)
    JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = k.attnum
  WHERE i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL AND k.place <= i.indnkeyatts
    AND s.nspname !~ '^pg_'`;
const FOREIGN_KEYS = `SELECT ${OWNER}, c.conname::text AS "constraint", k.place::int AS place, a.attname::text AS "column",
    ts.nspname::text AS target_schema, tt.relname::text AS target, ta.attname::text AS target_column,
    (c.convalidated AND NOT tt.relrowsecurity AND ${UNINHERITED})::int AS enforced
  FROM ${RELATIONS} JOIN pg_constraint c ON c.conrelid = t.oid
    JOIN pg_class tt ON tt.oid = c.confrelid JOIN pg_namespace ts ON ts.oid = tt.relnamespace
    CROSS JOIN unnest(c.conkey, c.confkey) WITH ORDINALITY k(attnum, target_attnum, place)
    JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = k.attnum
    JOIN pg_attribute ta ON ta.attrelid = tt.oid AND ta.attnum = k.target_attnum
  WHERE c.contype = 'f' AND c.conparentid = 0`;

const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/^int[24]$/, 'int'],
  [/^int8$/, 'long'],
  [/^float[48]$/, 'float'],
  [/^numeric$/, 'decimal'],
  [/^bool$/, 'boolean'],
  [/^date$/, 'date'],
  [/^timestamp(?:tz)?$/, 'dateTime'],
  // The empty name is a domain over a domain, of which the catalog query does not find the base.
  [/^(?:bytea|time|)$/, 'any'],
];

const NOT_FINITE = {
  test: (column: string): string => `${column}::text IN ('NaN', 'Infinity', '-Infinity')`,
  instead: 'any',
} as const;
const FAR_DATE = {
  test: (column: string): string => `${column} < '0001-01-01' OR ${column} >= '10000-01-01'`,
  instead: 'any',
} as const;
const MISFITS: Misfits = { float: NOT_FINITE, decimal: NOT_FINITE, date: FAR_DATE, dateTime: FAR_DATE };

export const postgres: Catalog = {
  quote: doubleQuoted,
  spelling: (column) => `format('%s', ${column}) COLLATE "C"`,
  fingerprint: (columns) => `md5(ROW(${columns.join(', ')})::text)`,
  concat: (parts) => parts.join(' || '),
  async read(source) {
    const [columns = [], keys = [], foreignKeys = []] = await ask(source, [COLUMNS, KEYS, FOREIGN_KEYS]);
    // A value of any other type, such as an array or an address, is the text that it prints as.
    const kindOf = (type: string): ValueKind => KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'text';
    const tables = tablesOf({ columns, keys, foreignKeys }, doubleQuoted, kindOf);
    return widenForMisfits(tables, source, doubleQuoted, MISFITS);
  },
};
