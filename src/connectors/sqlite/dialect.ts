import { rowAt } from '../../store/index.js';
import { afterRow, createIndexes, deleteIn, tableElements, type Dialect } from '../sql/index.js';
import { watch } from './handle.js';

/** Two such numbers fit in one that JavaScript holds exactly. */
const ID_BITS = 26;

export const dialect: Dialect = {
  findTable: (name) => `SELECT 1 FROM pragma_table_info('${name}') LIMIT 1`,

  createTable(shape) {
    const elements = tableElements(shape, { integer: 'INTEGER', text: 'TEXT' });
    // A key of one integer is the rowid itself.
    const options = shape.key.length > 1 ? ' WITHOUT ROWID' : '';
    return [`CREATE TABLE IF NOT EXISTS ${shape.name} (${elements})${options}`, ...createIndexes(shape)];
  },

  valueTable(columns, bind) {
    const [values, expressions] = packed(columns);
    // SQLite never reorders a CROSS JOIN, so the rows come in order as they are.
    return { from: `jsonb_each(${bind(JSON.stringify(values))}) k`, row: 'k.key', columns: expressions, inOrder: '' };
  },

  lookUp: (table, condition, alias = 't') => `CROSS JOIN ${table} ${alias} ON ${condition}`,
  watch: (column) => [watch(column)],
  after: afterRow,
  insertNew: (target, query) => `INSERT OR IGNORE INTO ${target} ${query}`,
  deleteMatching: deleteIn,
};

/** A JSON value for each row, and how to read each column from it. Two ids in one integer are read twice as fast. */
function packed(columns: readonly (readonly (number | string)[])[]): [values: readonly unknown[], columns: string[]] {
  const [first = [], second] = columns;
  if (!second) return [first, ['k.value']];
  if (columns.length === 2 && areSmall(first) && areSmall(second))
    return [
      first.map((id, row) => id * 2 ** ID_BITS + second[row]!),
      [`(k.value >> ${ID_BITS})`, `(k.value & ${2 ** ID_BITS - 1})`],
    ];
  return [first.map((_, row) => rowAt(columns, row)), columns.map((_, column) => `(k.value ->> ${column})`)];
}

function areSmall(values: readonly (number | string)[]): values is readonly number[] {
  return values.every((value) => typeof value === 'number' && value < 2 ** ID_BITS);
}
