import { SCAN_TIMEOUT_MS, ask } from '../catalog.js';
import { shown } from '../mapping.js';
import { NamePool } from '../names.js';
import type { Source } from '../source.js';
import type { Catalog, Table } from './table.js';

/** What tells the rows of a table apart. */
export interface Identity {
  readonly columns: readonly string[];
  /** For rows that no column tells apart: the SQL of the one column in `columns`. */
  readonly computed?: string;
  /** Whether the columns are a key of the table's own. */
  readonly isKey: boolean;
}

/** For each table, the first of its keys that gives every row an id of its own, or else a stand-in. */
export async function identify(
  tables: readonly Table[],
  source: Source,
  catalog: Catalog,
  note: (message: string) => void,
): Promise<Map<Table, Identity>> {
  const candidates = tables.map(candidateKeys);
  const doubts = tables.flatMap((table, i) =>
    candidates[i]!.filter((key) => !key.certain).map((key) => ({
      key,
      query: unidentified(table, key.columns, catalog),
    })),
  );
  const counts = await ask(
    source,
    doubts.map(({ query }) => query),
    SCAN_TIMEOUT_MS,
  );
  const unfit = new Set(doubts.filter((_, i) => counts[i]![0]![0] !== '0').map(({ key }) => key));
  return new Map(
    tables.map((table, i): [Table, Identity] => {
      const key = candidates[i]!.find((candidate) => !unfit.has(candidate));
      if (key) return [table, { columns: key.columns, isKey: true }];
      const lack = table.keys.some(({ primary }) => primary) ? 'NULLs or look-alike values in its key' : 'no key';
      const remedy = table.rowNumber
        ? 'its ids hold the rowid, which VACUUM may change'
        : 'its ids are made from whole rows, and each lookup reads all of it';
      note(`${shown(table.name)} has ${lack}, so ${remedy}.`);
      return [table, standIn(table, catalog)];
    }),
  );
}

/** Whether the table has nothing but two foreign keys. */
export function onlyLinks({ columns, foreignKeys }: Table): boolean {
  const linking = foreignKeys.flatMap((foreignKey) => foreignKey.columns);
  return foreignKeys.length === 2 && columns.every(({ name }) => linking.includes(name));
}

/** A unique column that may be NULL would leave later rows without an id. None after a certain key is needed. */
function candidateKeys(table: Table): { columns: readonly string[]; certain: boolean }[] {
  const isRequired = (name: string): boolean => table.columns.some((c) => c.name === name && c.required);
  const keys = [
    ...table.keys.filter(({ primary }) => primary),
    ...table.keys.filter(({ primary, columns }) => !primary && columns.every(isRequired)),
    ...(onlyLinks(table) ? [{ columns: table.columns.map(({ name }) => name), certain: false }] : []),
  ];
  const certain = keys.findIndex((key) => key.certain);
  return certain < 0 ? keys : keys.slice(0, certain + 1);
}

/** Counts the rows that would have no id, or the id of another. */
function unidentified({ sql }: Table, key: readonly string[], { quote, spelling }: Catalog): string {
  const spellings = key.map((column, i) => `${spelling(quote(column))} AS k${i}`).join(', ');
  const complete = key.map((column) => `${quote(column)} IS NOT NULL`).join(' AND ');
  return `SELECT (SELECT count(*) FROM ${sql}) - count(*) AS n FROM (SELECT DISTINCT ${spellings} FROM ${sql} WHERE ${complete}) k`;
}

/** Equal rows are numbered. It does not matter which gets which number, so every view agrees on the ids. */
function standIn({ rowNumber, columns }: Table, { quote, fingerprint, concat }: Catalog): Identity {
  if (rowNumber) return { columns: [rowNumber], isKey: false };
  const content = fingerprint(columns.map(({ name }) => quote(name)));
  return {
    columns: [new NamePool(columns.map(({ name }) => name.toLowerCase())).take('row_id')],
    computed: concat([content, `'-'`, `row_number() OVER (PARTITION BY ${content})`]),
    isKey: false,
  };
}
