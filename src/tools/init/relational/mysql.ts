import { badInput } from '../../../logic/index.js';
import { ask } from '../catalog.js';
import { shown, type ValueKind } from '../mapping.js';
import { tablesOf } from './listing.js';
import { widenForMisfits, type Misfits } from './misfits.js';
import type { Catalog } from './table.js';

const DATABASE = `SELECT DATABASE() AS name`;
const COLUMNS = `SELECT c.table_schema AS s, c.table_name AS t, 1 AS is_default, t.table_type = 'VIEW' AS is_view,
    c.ordinal_position AS place, c.column_name AS c, CAST(c.column_type AS CHAR) AS type,
    c.is_nullable = 'NO' AND t.table_type <> 'VIEW' AS required
  FROM information_schema.columns c
    JOIN information_schema.tables t ON CAST(t.table_name AS BINARY) = CAST(c.table_name AS BINARY)
  WHERE c.table_schema = DATABASE() AND t.table_schema = DATABASE() AND t.table_type <> 'SEQUENCE'
    AND c.privileges LIKE '%select%'`;
const VIEWS = `SELECT table_name AS t FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type = 'VIEW'`;
/** A part of an index that is an expression has no column, and so the index is passed over. */
const KEYS = `SELECT table_schema AS s, table_name AS t, index_name AS i, seq_in_index AS place,
    coalesce(column_name, '') AS c, index_name = 'PRIMARY' AS is_primary, 1 AS holds
  FROM information_schema.statistics WHERE table_schema = DATABASE() AND non_unique = 0`;
/** None counts as enforced: a session can turn the checks off, and turning them on again looks at no old row. */
const FOREIGN_KEYS = `SELECT table_schema AS s, table_name AS t, constraint_name AS k, ordinal_position AS place,
    column_name AS c, referenced_table_schema AS target_schema, referenced_table_name AS target,
    referenced_column_name AS target_column, 0 AS enforced
  FROM information_schema.key_column_usage WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL`;

const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/^(?:tinyint|bit)\(1\)/, 'boolean'],
  [/^bigint|^bit\b|^int\b.*unsigned/, 'long'],
  [/^(?:(?:tiny|small|medium)?int|year)\b/, 'int'],
  [/^(?:float|double)/, 'float'],
  [/^decimal/, 'decimal'],
  [/^date$/, 'date'],
  [/^(?:datetime|timestamp)/, 'dateTime'],
  [/^(?:(?:var)?char|\w*text|enum|set|json|uuid|inet[46])\b/, 'text'],
];

const ZERO_DATE = {
  test: (column: string): string => `YEAR(${column}) * MONTH(${column}) * DAY(${column}) = 0`,
  instead: 'any',
} as const;
const MISFITS: Misfits = {
  boolean: { test: (column) => `${column} NOT IN (0, 1)`, instead: 'int' },
  date: ZERO_DATE,
  dateTime: ZERO_DATE,
};

function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export const mysql: Catalog = {
  quote,
  spelling: (column) => `CAST(${column} AS BINARY)`,
  fingerprint: (columns) =>
    `MD5(CONCAT_WS(',', ${columns.map((column) => `COALESCE(HEX(CAST(${column} AS BINARY)), 'null')`).join(', ')}))`,
  concat: (parts) => `CONCAT(${parts.join(', ')})`,
  async read(source, note) {
    const queries = [DATABASE, COLUMNS, KEYS, FOREIGN_KEYS, VIEWS];
    const [database = [], columns = [], keys = [], foreignKeys = [], views = []] = await ask(source, queries);
    if (!database.length)
      throw badInput(`${source.label} names no database. Add it to the URL, as in mysql://HOST/NAME.`);
    const kindOf = (type: string): ValueKind => KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'any';
    const tables = tablesOf({ columns, keys, foreignKeys }, quote, kindOf);
    for (const [view] of views)
      if (!tables.some(({ name }) => name === view)) note(`${shown(view!)} is left out, as it cannot be read.`);
    return widenForMisfits(tables, source, quote, MISFITS);
  },
};
