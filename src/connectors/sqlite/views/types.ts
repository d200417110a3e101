import type { ColumnFilter, SourceValue } from '../../../store/view/index.js';
import type { Bind, ColumnOrder, ColumnType } from '../../sql/index.js';

/** What a column does to the values put into it. A `rowid` holds only integers; `any` changes nothing. */
export type Affinity = 'rowid' | 'number' | 'text' | 'blob' | 'any';

const PLAIN_NUMERAL = /^-?\d+(?:\.\d+)?$/;

/** SQLite's rules for a declared type. */
export function affinityOf(declared: string): Affinity {
  if (/INT/i.test(declared)) return 'number';
  if (/CHAR|CLOB|TEXT/i.test(declared)) return 'text';
  if (/BLOB/i.test(declared)) return 'blob';
  return /^(?:ANY)?$/i.test(declared) ? 'any' : 'number';
}

/** `isUtf8` tells whether the file's text sorts by code point. */
export function columnType(affinity: Affinity, isUtf8: boolean): ColumnType {
  return {
    name: affinity,
    family: 'any',
    spellingFamily: affinity === 'any' ? undefined : affinity === 'rowid' ? 'number' : affinity,
    order: isUtf8 || affinity === 'rowid' ? orderOf(affinity) : undefined,
    spellingOrder: affinity === 'rowid' ? { by: (column, down) => sorted(`CAST(${column} AS TEXT)`, down) } : undefined,
    accepts: (value) => accepts(affinity, value),
    filter: (column, filter, bind) =>
      typeof filter.value === 'string' && !isUtf8 ? undefined : condition(affinity, column, filter, bind),
  };
}

/** SQLite puts numbers before text and text before blobs, as terms go. But an infinity is no number among terms. */
function orderOf(affinity: Affinity): ColumnOrder {
  const by = (column: string, descending: boolean): string => sorted(`${column} COLLATE BINARY`, descending);
  return affinity === 'rowid' || affinity === 'text'
    ? { by }
    : { by, strays: (column) => `${column} IN (9e999, -9e999)` };
}

function sorted(expression: string, descending: boolean): string {
  return descending ? `${expression} DESC` : expression;
}

function accepts(affinity: Affinity, value: SourceValue): boolean {
  if (typeof value === 'bigint') return affinity !== 'text' && BigInt.asIntN(64, value) === value;
  if (affinity === 'rowid') return false;
  if (typeof value === 'number') return affinity !== 'text' && !Number.isNaN(value);
  if (typeof value === 'string') return affinity !== 'number' || !PLAIN_NUMERAL.test(value);
  return value instanceof Uint8Array;
}

function condition(affinity: Affinity, column: string, { operator, value }: ColumnFilter, bind: Bind): string {
  // A plus keeps SQLite from converting the value to the column's type, at the price of the index.
  const fits = typeof value === 'string' ? affinity === 'text' : affinity === 'number' || affinity === 'rowid';
  const operand = `${fits ? '' : '+'}${column} COLLATE BINARY`;
  if (operator === 'contains') return `instr(${column}, ${bind(value)}) > 0`;
  if (operator !== 'strstarts') return `${operand} ${operator} ${bind(value)}`;
  // No UTF-8 holds the byte FF, so it sorts after whatever follows the prefix.
  return `${operand} BETWEEN ${bind(value)} AND ${bind(value)} || x'ff'`;
}
