import { askEach } from '../catalog.js';
import type { ValueKind } from '../mapping.js';
import type { Source } from '../source.js';
import type { Table } from './table.js';

/** For a kind that a declared type only suggests: SQL that finds a value of another kind, and the kind that covers both. */
export type Misfits = Partial<
  Record<ValueKind, { readonly test: (column: string) => string; readonly instead: ValueKind }>
>;

/** A server may be busy and its tables huge, so only their start is read. */
const SAMPLE_ROWS = 10_000;

/** Widens the kind of each column whose first rows hold a misfit, such as the date "infinity". */
export async function widenForMisfits(
  tables: readonly Table[],
  source: Source,
  quote: (name: string) => string,
  misfits: Misfits,
): Promise<Table[]> {
  // A view may take long even for its first row.
  const doubts = tables
    .map((table) => ({ table, columns: table.isView ? [] : table.columns.filter(({ kind }) => misfits[kind]) }))
    .filter(({ columns }) => columns.length);
  const queries = doubts.map(({ table, columns }) => {
    const counts = columns.map(
      ({ name, kind }, i) => `count(CASE WHEN ${misfits[kind]!.test(quote(name))} THEN 1 END) AS c${i}`,
    );
    const sample = `SELECT ${columns.map(({ name }) => quote(name)).join(', ')} FROM ${table.sql} LIMIT ${SAMPLE_ROWS}`;
    return `SELECT ${counts.join(', ')} FROM (${sample}) s`;
  });
  const found = await askEach(source, queries);
  const unfit = new Set(
    doubts.flatMap(({ columns }, t) =>
      columns.filter((_, c) => typeof found[t] === 'string' || found[t]![0]![c] !== '0'),
    ),
  );
  return tables.map((table) => ({
    ...table,
    columns: table.columns.map((column) =>
      unfit.has(column) ? { ...column, kind: misfits[column.kind]!.instead } : column,
    ),
  }));
}
