import type { SourceValue } from '../../store/view/index.js';
import {
  STANDARD_LEXICON,
  afterRow,
  createIndexes,
  deleteIn,
  isNumeric,
  quoteName,
  sqlText,
  tableElements,
  type Dialect,
  type ViewDialect,
} from '../sql/index.js';
import { PRINTED, columnType, type PostgresType } from './types.js';

function quoted(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}

function inputText(value: SourceValue): string {
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  return value instanceof Uint8Array ? `\\x${sqlText(value)}` : sqlText(value);
}

/** Values stand in the text, so that a statement and its settings take one round trip. */
export function literal(given: unknown): string {
  const value = given as SourceValue | null;
  if (value === null || typeof value === 'boolean') return String(value);
  const text = inputText(value);
  return isNumeric(value) && /\d/.test(text) ? `(${text})` : quoted(text);
}

function array(values: readonly SourceValue[], type: string, bind: (text: string) => string = quoted): string {
  const element = (value: SourceValue): string =>
    typeof value === 'number' || typeof value === 'bigint'
      ? String(value)
      : `"${inputText(value).replace(/["\\]/g, '\\$&')}"`;
  return `${bind(`{${values.map(element).join()}}`)}::${type}[]`;
}

export const dialect: Dialect = {
  findTable: (name) => `SELECT 1 WHERE to_regclass('${name}') IS NOT NULL`,

  createTable: (shape) => [
    `CREATE TABLE IF NOT EXISTS ${shape.name} (${tableElements(shape, { integer: 'int8', text: 'text' })})`,
    ...createIndexes(shape),
  ],

  valueTable(columns) {
    const arrays = columns.map((column) => array(column, typeof column[0] === 'string' ? 'text' : 'int8'));
    const names = columns.map((_, column) => `v${column}`);
    return {
      from: `unnest(${arrays.join(', ')}) WITH ORDINALITY k(${names.join(', ')}, n)`,
      row: '(k.n - 1)',
      columns: names.map((name) => `k.${name}`),
      inOrder: 'ORDER BY k.n',
    };
  },

  // OFFSET keeps the planner from choosing another join on statistics that a load has just outdated.
  lookUp: (table, condition, alias = 't') =>
    `CROSS JOIN LATERAL (SELECT * FROM ${table} ${alias} WHERE ${condition} OFFSET 0) ${alias}`,
  after: afterRow,
  insertNew: (target, query) => `INSERT INTO ${target} ${query} ON CONFLICT DO NOTHING`,
  deleteMatching: deleteIn,
};

const BIGINT = columnType(20, '');

export const viewDialect: ViewDialect = {
  lexicon: {
    ...STANDARD_LEXICON,
    text: new RegExp(
      [STANDARD_LEXICON.text, /[Ee]'(?:[^'\\]|\\[^]|'')*'/, /\$(?<tag>[A-Za-z_]\w*|)\$[^]*?\$\k<tag>\$/]
        .map(({ source }) => source)
        .join('|'),
    ),
  },
  castsParameters: true,
  sortsNullsLast: true,
  countType: BIGINT,
  // Only a sum of integers is sure to be a number.
  sumType: ({ name }) => (name === 'int8' ? { ...BIGINT, name: 'numeric' } : undefined),
  keyTable(operands, rows, bind) {
    const arrays = operands.map(({ type }, i) =>
      array(
        rows.map((row) => row[i]!),
        type.name,
        bind,
      ),
    );
    return `unnest(${arrays.join(', ')}) k(${operands.map((_, i) => `k${i}`).join(', ')})`;
  },
  quote: quoteName,
  fold: (name, isQuoted) => (isQuoted ? name : name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())),

  among(operands, rows, bind) {
    const keyed = operands.map(({ sql, type }, i): [string, string] => {
      const own = (type as PostgresType).keyed?.(
        sql,
        rows.map((row) => row[i]!),
      );
      return own ?? (type.name === PRINTED ? [`format('%s', ${sql})`, 'text'] : [sql, type.name]);
    });
    const [columns, types] = [keyed.map(([sql]) => sql), keyed.map(([, type]) => type)];
    // Only under a plain `=` does the planner see that an index is in order on its next column.
    if (rows.length === 1)
      return columns.map((column, i) => `${column} = ${bind(inputText(rows[0]![i]!))}::${types[i]}`).join(' AND ');
    const arrays = types.map((type, i) =>
      array(
        rows.map((row) => row[i]!),
        type,
        bind,
      ),
    );
    if (columns.length === 1) return `${columns[0]} = ANY (${arrays[0]})`;
    return `(${columns.join(', ')}) IN (SELECT * FROM unnest(${arrays.join(', ')}))`;
  },
};
