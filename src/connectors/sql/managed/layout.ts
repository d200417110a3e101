import type { TableShape } from '../dialect.js';

/**
 * `tables`: a table for each predicate. `single`: unary and binary atoms share one table. `pooled`: so do they, and the
 * predicates of each other arity share one too.
 */
export type Encoding = 'tables' | 'single' | 'pooled';

/** Up to here, the rotations of the columns give an index for every set of bound positions. */
const MAX_ROTATED_ARITY = 3;
/** MySQL allows a table 64 indexes. */
const MAX_INDEXED_POSITIONS = 60;
/** Keeps a row within one page of PostgreSQL and InnoDB. */
export const MAX_ARITY = 500;

/** Where the atoms of one predicate lie. Its columns are `c0`, `c1`, …, and hold ids of terms. */
export interface TableLayout {
  readonly shape: TableShape;
  readonly arity: number;
  /** Columns that have one value for all of the predicate's rows. */
  readonly fixed: readonly (readonly [column: string, value: number])[];
  /** Whether the key is one more column, after the positions: the dictionary's id for the whole tuple. */
  readonly keyedByTuple: boolean;
  /** The columns of each index, the primary key first. Every one of them is unique. */
  readonly orders: readonly (readonly number[])[];
}

const SINGLE_TABLE: TableShape = {
  name: 'bering_atoms',
  columns: { predicate: 'integer', c0: 'integer', c1: 'integer' },
  key: ['predicate', 'c0', 'c1'],
  indexes: [['predicate', 'c1', 'c0']],
};

export function columnName(column: number): string {
  return `c${column}`;
}

export function upTo(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

export function layoutOf(id: number, arity: number, encoding: Encoding): TableLayout {
  const positions = upTo(arity);
  const keyedByTuple = arity === 0 || arity > MAX_ROTATED_ARITY;
  const orders = keyedByTuple
    ? [[arity], ...positions.slice(0, MAX_INDEXED_POSITIONS).map((position) => [position, arity])]
    : positions.map((first) => positions.map((offset) => (first + offset) % arity));
  if (encoding !== 'tables' && (arity === 1 || arity === 2)) {
    const fixed: TableLayout['fixed'] = [['predicate', id], ...(arity === 1 ? [['c1', 0] as const] : [])];
    return { shape: SINGLE_TABLE, arity, fixed, keyedByTuple, orders };
  }
  const [key, ...indexes] = orders.map((order) => order.map(columnName));
  const columns = Object.fromEntries(
    upTo(arity + Number(keyedByTuple)).map((c) => [columnName(c), 'integer' as const]),
  );
  if (encoding === 'pooled') {
    const [pooledKey, ...pooledIndexes] = [key!, ...indexes].map((order) => ['predicate', ...order]);
    const shape: TableShape = {
      name: `bering_atoms_${arity}`,
      columns: { predicate: 'integer', ...columns },
      key: pooledKey!,
      indexes: pooledIndexes,
    };
    return { shape, arity, fixed: [['predicate', id]], keyedByTuple, orders };
  }
  // With the arity in its name, a table that a failed write left behind in MySQL fits whoever takes the id next.
  return {
    shape: { name: `bering_p${id}_${arity}`, columns, key: key!, indexes },
    arity,
    fixed: [],
    keyedByTuple,
    orders,
  };
}

/** The conditions that keep to the predicate's own rows. */
export function scopeOf({ fixed }: TableLayout, alias: string): string[] {
  return fixed.map(([column, value]) => `${alias}.${column} = ${value}`);
}

/** What the dictionary holds for a whole tuple of ids. No term starts with a bracket. */
export function tupleTexts(columns: readonly (readonly number[])[], size: number): string[] {
  return Array.from({ length: size }, (_, row) => `(${columns.map((column) => column[row]).join(' ')})`);
}
