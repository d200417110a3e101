import {
  sampleSize,
  type ColumnSchema,
  type Inquiry,
  type TableSchema,
  type ValueType,
} from '../../../store/introspection/index.js';

/** For a type that a declaration only suggests: SQL that finds a value of another, and the type that covers both. */
export interface Misfit {
  test(column: string): string;
  readonly instead: ValueType;
}

/** A server may be busy and its tables huge, so only their start is read. */
const SAMPLE_ROWS = 10_000;

/** Widens the type of each column whose first rows hold a misfit, such as the date "infinity". */
export async function widenForMisfits(
  tables: readonly TableSchema[],
  inquiry: Inquiry,
  quote: (name: string) => string,
  misfitOf: (column: ColumnSchema) => Misfit | undefined,
): Promise<TableSchema[]> {
  // A view may take long even for its first row.
  const doubts = tables
    .map((table) => ({ table, columns: table.isView ? [] : table.columns.filter(misfitOf) }))
    .filter(({ columns }) => columns.length);
  const size = Math.min(SAMPLE_ROWS, sampleSize(doubts.length));
  const queries = doubts.map(({ table, columns }) => {
    const counts = columns.map(
      (column, i) => `count(CASE WHEN ${misfitOf(column)!.test(quote(column.name))} THEN 1 END) AS c${i}`,
    );
    const sample = `SELECT ${columns.map(({ name }) => quote(name)).join(', ')} FROM ${table.sql} LIMIT ${size}`;
    return `SELECT ${counts.join(', ')} FROM (${sample}) s`;
  });
  const found = await inquiry.askEach('sampling values', queries);
  const unfit = new Set(
    doubts.flatMap(({ columns }, t) =>
      columns.filter((_, c) => typeof found[t] === 'string' || found[t]![0]![c] !== '0'),
    ),
  );
  return tables.map((table) => ({
    ...table,
    columns: table.columns.map((column) =>
      unfit.has(column)
        ? { ...column, cast: undefined, enumeration: undefined, isList: false, ...misfitOf(column)!.instead }
        : column,
    ),
  }));
}
