import { badInput } from '../../logic/index.js';
import { shown, type Row, type TableCatalog, type ValueKind } from '../../store/introspection/index.js';
import { tablesOf, widenForMisfits, type DeclaredType, type Misfit } from '../sql/index.js';
import { quote } from './dialect.js';

const DATABASE = `SELECT DATABASE() AS name`;
const COLUMNS = `SELECT c.table_schema AS s, c.table_name AS t, 1 AS is_default, t.table_type = 'VIEW' AS is_view,
    c.ordinal_position AS place, c.column_name AS c, CAST(c.column_type AS CHAR) AS type,
    c.is_nullable = 'NO' AND t.table_type <> 'VIEW' AS required, CAST(c.column_comment AS CHAR) AS remark,
    IF(t.table_type = 'VIEW', '', t.table_comment) AS table_remark
  FROM information_schema.columns c
    JOIN information_schema.tables t ON CAST(t.table_name AS BINARY) = CAST(c.table_name AS BINARY)
  WHERE c.table_schema = DATABASE() AND t.table_schema = DATABASE() AND t.table_type <> 'SEQUENCE'
    AND c.privileges LIKE '%select%'`;
/** MariaDB's JSON is text with a check. */
const JSON_CHECKS = `SELECT table_name AS t, check_clause AS c FROM information_schema.check_constraints
  WHERE constraint_schema = DATABASE() AND check_clause LIKE 'json_valid(%'`;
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
  [/^time\b/, 'time'],
  [/^(?:(?:var)?char|\w*text|enum)\b/, 'text'],
  [/^(?:(?:var)?binary|\w*blob)\b/, 'bytes'],
  [/^json\b/, 'json'],
  [/^(?:set|uuid|inet[46])\b/, 'unordered'],
];

const ZERO_DATE: Misfit = {
  test: (column) => `YEAR(${column}) * MONTH(${column}) * DAY(${column}) = 0`,
  instead: { kind: 'unordered' },
};
const MISFITS: Partial<Record<ValueKind, Misfit>> = {
  boolean: { test: (column) => `${column} NOT IN (0, 1)`, instead: { kind: 'int' } },
  date: ZERO_DATE,
  dateTime: ZERO_DATE,
  time: {
    test: (column) => `TIME_TO_SEC(${column}) NOT BETWEEN 0 AND 86399.999999`,
    instead: { kind: 'duration', cast: ' as duration' },
  },
};
/** What a lenient server stores in place of a value that an enum lacks. */
const NO_LABEL: Misfit = { test: (column) => `${column} + 0 = 0`, instead: { kind: 'unordered' } };
const ESCAPES: Readonly<Record<string, string>> = { "''": "'", '\\n': '\n', '\\r': '\r', '\\0': '\0', '\\\\': '\\' };

function typeOf(type: string): DeclaredType {
  const kind = KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'opaque';
  if (!type.startsWith('enum')) return { kind, cast: kind === 'boolean' ? ' as boolean' : undefined };
  const labels = [...type.matchAll(/'((?:[^']|'')*)'/g)].map(([, text]) =>
    text!.replace(/''|\\./g, (escape) => ESCAPES[escape] ?? escape),
  );
  // The catalog has a question mark for each character beyond the Basic Multilingual Plane.
  return labels.some((label) => label.includes('?'))
    ? { kind: 'unordered' }
    : { kind, enumeration: { name: undefined, labels } };
}

export const catalog: TableCatalog = {
  quote,
  spelling: (column) => `CAST(${column} AS BINARY)`,
  fingerprint: (columns) =>
    `LEFT(SHA2(CONCAT_WS(',', ${columns.map((column) => `COALESCE(HEX(CAST(${column} AS BINARY)), 'null')`).join(', ')}), 256), 32)`,
  concat: (parts) => `CONCAT(${parts.join(', ')})`,
  async read(inquiry) {
    const queries = [DATABASE, COLUMNS, KEYS, FOREIGN_KEYS, VIEWS];
    const [database = [], columns = [], keys = [], foreignKeys = [], views = []] = await inquiry.ask(queries);
    if (!database[0]![0])
      throw badInput(`${inquiry.label} names no database. Add it to the URL, as in mysql://HOST/NAME.`);
    const [checks] = await inquiry.askEach('listing checks', [JSON_CHECKS]);
    const checked = new Set(typeof checks === 'string' ? [] : checks!.map((row) => row.join('\0')));
    const isJson = ([, table, , , , column]: Row): boolean => checked.has(`${table}\0json_valid(${quote(column!)})`);
    const tables = tablesOf(
      { columns: columns.map((row) => (isJson(row) ? row.with(6, 'json') : row)), keys, foreignKeys },
      inquiry,
      quote,
      typeOf,
    );
    for (const [view] of views)
      if (inquiry.includes(view!, database[0]![0]) && !tables.some(({ name }) => name === view))
        inquiry.note(`${shown(view!)} is left out, as it cannot be read.`);
    return widenForMisfits(tables, inquiry, quote, ({ kind, enumeration }) => (enumeration ? NO_LABEL : MISFITS[kind]));
  },
};
