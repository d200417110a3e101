import { rowAt } from '../../store/index.js';
import type { SourceValue } from '../../store/view/index.js';
import { amongList, isNumeric, sqlText, tableElements, type Dialect, type ViewDialect } from '../sql/index.js';
import { FIGURE, inCollation } from './types.js';

const TEXT = 'LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';

/** What a backslash means depends on the server's `sql_mode`, so text that has one goes as hexadecimal. */
export function literal(given: unknown): string {
  const value = given as SourceValue | null;
  if (value === null || typeof value === 'boolean') return String(value);
  const text = sqlText(value);
  // LIMIT takes no parentheses, and a minus sign needs them.
  if (isNumeric(value)) return /^\d+$/.test(text) ? text : Number.isFinite(Number(text)) ? `(${text})` : 'NULL';
  if (value instanceof Uint8Array) return `X'${text}'`;
  return /[\\\0]/.test(text) ? `_utf8mb4 X'${Buffer.from(text).toString('hex')}'` : `'${text.replaceAll("'", "''")}'`;
}

export const dialect: Dialect = {
  findTable: (name) =>
    `SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = '${name}'`,

  createTable(shape) {
    const indexes = shape.indexes.map((columns) => `, INDEX (${columns.join(', ')})`).join('');
    const elements = tableElements(shape, { integer: 'BIGINT', text: TEXT });
    return [`CREATE TABLE IF NOT EXISTS ${shape.name} (${elements}${indexes}) ENGINE = InnoDB`];
  },

  rehearse: (statement) => `PREPARE bering_probe FROM ${literal(statement)}`,

  valueTable(columns, bind) {
    const json = JSON.stringify(columns[0]!.map((_, row) => rowAt(columns, row)));
    const fields = columns.map(([first], i) => `v${i} ${typeof first === 'string' ? TEXT : 'BIGINT'} PATH '$[${i}]'`);
    return {
      from: `JSON_TABLE(${bind(json)}, '$[*]' COLUMNS (n FOR ORDINALITY, ${fields.join(', ')})) k`,
      row: '(k.n - 1)',
      columns: columns.map((_, i) => `k.v${i}`),
      inOrder: 'ORDER BY k.n',
    };
  },

  lookUp: (table, condition, alias = 't') => `STRAIGHT_JOIN ${table} ${alias} ON ${condition}`,

  /** Spelled out, as MariaDB does not seek to a row value. */
  after(columns, values, bind) {
    const cases = columns.map((_, last) =>
      columns.slice(0, last + 1).map((column, i) => `${column} ${i < last ? '=' : '>'} ${bind(values[i])}`),
    );
    return `(${cases.map((conditions) => conditions.join(' AND ')).join(' OR ')})`;
  },

  insertNew: (target, query) => `INSERT IGNORE INTO ${target} ${query}`,

  deleteMatching(table, columns, expressions, from) {
    const condition = columns.map((column, i) => `t.${column} = ${expressions[i]}`).join(' AND ');
    return `DELETE t FROM ${from} STRAIGHT_JOIN ${table} t ON ${condition}`;
  },
};

export const viewDialect: ViewDialect = {
  lexicon: {
    text: /'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*"/,
    quotedName: /`[^`]*(?:``[^`]*)*`/,
    comment: /(?:--(?=\s|$)|#)[^\n]*|\/\*(?!M?!)[^]*?\*\//,
  },
  quote,
  fold: (name) => name.toLowerCase(),
  countType: FIGURE,
  sumType: () => FIGURE,

  among(operands, rows, bind) {
    const values = rows.map((row) => row.map((value, i) => inCollation(operands[i]!.type, value, bind)));
    return amongList(
      operands.map(({ sql }) => sql),
      values,
    );
  },
};

export function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}
