import type { ColumnFilter, DerivedColumn, SourceValue } from '../../../store/view/index.js';
import { asBoolean, jsonPathOf, type Bind, type ColumnType } from '../../sql/index.js';
import { NUMERAL, domainOf, type Affinity, type ColumnFacts } from './domains.js';

/** SQLite's rules for a declared type. */
export function affinityOf(declared: string): Affinity {
  if (/INT/i.test(declared)) return 'number';
  if (/CHAR|CLOB|TEXT/i.test(declared)) return 'text';
  if (/BLOB/i.test(declared)) return 'blob';
  return /^(?:ANY)?$/i.test(declared) ? 'any' : 'number';
}

export function columnType(affinity: Affinity, facts: ColumnFacts): ColumnType {
  const { isUtf8 } = facts;
  const type: ColumnType = {
    name: affinity,
    family: 'any',
    spellingFamily: affinity === 'any' ? undefined : affinity === 'rowid' ? 'number' : affinity,
    domain: domainOf(affinity, facts),
    accepts: (value) => accepts(affinity, value),
    filter: (column, filter, bind) =>
      typeof filter.value === 'string' && !isUtf8 ? undefined : condition(affinity, column, filter, bind),
    readAs: (reading) => (reading === 'boolean' ? asBoolean(type) : undefined),
    member: memberOf,
  };
  return type;
}

function accepts(affinity: Affinity, value: SourceValue): boolean {
  if (typeof value === 'bigint') return affinity !== 'text' && BigInt.asIntN(64, value) === value;
  if (affinity === 'rowid') return false;
  if (typeof value === 'number') return affinity !== 'text' && !Number.isNaN(value);
  if (typeof value === 'string') return affinity !== 'number' || !NUMERAL.test(value);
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

/** Numbers stay with the gateway, as SQLite would round long ones. */
function memberOf(column: string, asked: string, path: readonly string[]): DerivedColumn | undefined {
  const steps = jsonPathOf(path);
  if (asked !== 'text' || steps === undefined) return undefined;
  const found = `iif(json_type(${column}, ${steps}) = 'text', ${column} ->> ${steps}, NULL)`;
  const type = columnType('any', { isUtf8: false, mayCollate: false, isInteger: false });
  return { text: `iif(typeof(${column}) = 'text' AND json_valid(${column}), ${found}, NULL)`, type };
}
