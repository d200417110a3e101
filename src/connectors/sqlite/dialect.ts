import { rowAt } from '../../store/index.js';
import { afterRow, createIndexes, deleteIn, tableElements, type Dialect } from '../sql/index.js';
import { watch } from './handle.js';

export const dialect: Dialect = {
  findTable: (name) => `SELECT 1 FROM pragma_table_info('${name}') LIMIT 1`,

  createTable(shape) {
    const elements = tableElements(shape, { integer: 'INTEGER', text: 'TEXT' });
    // A key of one integer is the rowid itself.
    const options = shape.key.length > 1 ? ' WITHOUT ROWID' : '';
    return [`CREATE TABLE IF NOT EXISTS ${shape.name} (${elements})${options}`, ...createIndexes(shape)];
  },

  valueTable(columns, bind) {
    const first = columns[0]!;
    const single = columns.length === 1;
    const json = JSON.stringify(single ? first : first.map((_, row) => rowAt(columns, row)));
    return {
      from: `jsonb_each(${bind(json)}) k`,
      row: 'k.key',
      columns: single ? ['k.value'] : columns.map((_, column) => `(k.value ->> ${column})`),
      // SQLite never reorders a CROSS JOIN, so the rows come in order as they are.
      inOrder: '',
    };
  },

  lookUp: (table, condition, alias = 't') => `CROSS JOIN ${table} ${alias} ON ${condition}`,
  watch: (column) => [watch(column)],
  after: afterRow,
  insertNew: (target, query) => `INSERT OR IGNORE INTO ${target} ${query}`,
  deleteMatching: deleteIn,
};
