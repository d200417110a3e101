import {
  sampleSize,
  shown,
  type Inquiry,
  type Key,
  type TableCatalog,
  type TableSchema,
} from '../../../store/introspection/index.js';
import { NamePool } from '../names.js';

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
  tables: readonly TableSchema[],
  catalog: TableCatalog,
  inquiry: Inquiry,
): Promise<Map<TableSchema, Identity>> {
  const candidates = tables.map(candidateKeys);
  const doubts = tables.flatMap((table, i) =>
    candidates[i]!.filter((key) => !key.certain).map((key) => ({ table, key })),
  );
  const size = sampleSize(doubts.length);
  const queries = doubts.map(({ table, key }) => unidentified(table, key.columns, catalog, size));
  const counts = await inquiry.askEach('testing keys', queries);
  const isUnfit = ({ table, key }: (typeof doubts)[number], i: number): boolean => {
    const [rows, ids] = typeof counts[i] === 'string' ? [] : counts[i]![0]!;
    // A sample can bear out a key that the database keeps, but can prove none that it does not.
    return !rows || rows !== ids || (Number(rows) > size && !table.keys.includes(key as Key));
  };
  const unfit = new Set(doubts.filter(isUnfit).map(({ key }) => key));
  return new Map(
    tables.map((table, i): [TableSchema, Identity] => {
      const key = candidates[i]!.find((candidate) => !unfit.has(candidate));
      if (key) return [table, { columns: key.columns, isKey: true }];
      const lack = table.keys.some(({ primary }) => primary) ? 'NULLs or look-alike values in its key' : 'no key';
      const remedy = table.rowNumber
        ? 'its ids hold the rowid, which VACUUM may change'
        : 'its ids are made from whole rows, and each lookup reads all of it';
      inquiry.note(`${shown(table.name)} has ${lack}, so ${remedy}.`);
      return [table, standIn(table, catalog)];
    }),
  );
}

/** Whether the table has nothing but two foreign keys. */
export function onlyLinks({ columns, foreignKeys }: TableSchema): boolean {
  const linking = foreignKeys.flatMap((foreignKey) => foreignKey.columns);
  return foreignKeys.length === 2 && columns.every(({ name }) => linking.includes(name));
}

/** A unique column that may be NULL would leave later rows without an id. None after a certain key is needed. */
function candidateKeys(table: TableSchema): { columns: readonly string[]; certain: boolean }[] {
  const isRequired = (name: string): boolean => table.columns.some((c) => c.name === name && c.required);
  const keys = [
    ...table.keys.filter(({ primary }) => primary),
    ...table.keys.filter(({ primary, columns }) => !primary && columns.every(isRequired)),
    ...(onlyLinks(table) ? [{ columns: table.columns.map(({ name }) => name), certain: false }] : []),
  ];
  const certain = keys.findIndex((key) => key.certain);
  return certain < 0 ? keys : keys.slice(0, certain + 1);
}

/** Counts the first rows, and the different ids that they would have. */
function unidentified(
  { sql }: TableSchema,
  key: readonly string[],
  { quote, spelling }: TableCatalog,
  size: number,
): string {
  const sample = `(SELECT ${key.map(quote).join(', ')} FROM ${sql} LIMIT ${size + 1}) s`;
  const spellings = key.map((column, i) => `${spelling(quote(column))} AS k${i}`).join(', ');
  const complete = key.map((column) => `${quote(column)} IS NOT NULL`).join(' AND ');
  return `SELECT (SELECT count(*) FROM ${sample}) AS n, count(*) AS ids FROM (SELECT DISTINCT ${spellings} FROM ${sample} WHERE ${complete}) k`;
}

/** Equal rows are numbered. It does not matter which gets which number, so every view agrees on the ids. */
function standIn({ rowNumber, columns }: TableSchema, { quote, fingerprint, concat }: TableCatalog): Identity {
  if (rowNumber) return { columns: [rowNumber], isKey: false };
  const content = fingerprint(columns.map(({ name }) => quote(name)));
  return {
    columns: [new NamePool(columns.map(({ name }) => name.toLowerCase())).take('row_id')],
    computed: concat([content, `'-'`, `row_number() OVER (PARTITION BY ${content})`]),
    isKey: false,
  };
}
