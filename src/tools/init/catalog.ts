import { DEFAULT_LIMITS, STANDARD_PREFIXES, hasCode, messageOf, plainValue } from '../../logic/index.js';
import { Deadline, NO_KEYS, type Store, type ViewDefinition } from '../../store/index.js';
import { loadConnector } from '../../app/connectors.js';
import type { Source } from './source.js';

/** A row of a catalog query: each value as text. A row that holds a NULL is dropped, as in any view. */
export type Row = readonly string[];

/** Looking at the data, unlike at the catalog, may read whole tables. */
export const SCAN_TIMEOUT_MS = 30 * 60_000;

interface Use {
  readonly views?: readonly ViewDefinition[];
  readonly timeoutMs?: number;
  readonly writable?: boolean;
}

/** Opens the source as the store that it will be, for the length of the work. */
export async function withStore<T>(source: Source, use: Use, work: (store: Store) => Promise<T>): Promise<T> {
  const connector = await loadConnector(source.kind);
  const store = connector.create(connector.settings.parse(source.settings), {
    name: source.name,
    readOnly: !use.writable,
    views: use.views ?? [],
    prefixes: STANDARD_PREFIXES,
    baseDir: process.cwd(),
    timeoutMs: use.timeoutMs ?? DEFAULT_LIMITS.storeTimeoutMs,
  });
  try {
    await store.connect();
    return await work(store);
  } finally {
    await store.close();
  }
}

/** The distinct rows of each query, in no order. Each is read as a view, so init needs no driver of its own. */
export function ask(source: Source, queries: readonly string[], timeoutMs?: number): Promise<Row[][]> {
  if (!queries.length) return Promise.resolve([]);
  const views = queries.map((query, i) => ({ name: `catalog${i}`, query }));
  return withStore(source, { views, ...(timeoutMs && { timeoutMs }) }, async (store) => {
    const held = new Map(store.holdings().map((entry) => [entry.name, entry]));
    const results: Row[][] = [];
    for (const { name } of views) {
      const rows: Row[] = [];
      const request = { predicate: held.get(name)!, bound: [], keys: NO_KEYS };
      for await (const { size, columns } of store.enumerate(request, new Deadline()))
        for (let row = 0; row < size; row++) rows.push(columns.map((column) => String(plainValue(column[row]!))));
      results.push(rows);
    }
    return results;
  });
}

/** Like `ask`, but a query that the database turns down gives the reason, and spoils no other. */
export async function askEach(source: Source, queries: readonly string[]): Promise<(Row[] | string)[]> {
  try {
    return await ask(source, queries, SCAN_TIMEOUT_MS);
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT')) throw error;
    if (queries.length === 1) return [messageOf(error).replace(/^View \w+ of store "\w+": /, '')];
    const half = queries.length >> 1;
    return [...(await askEach(source, queries.slice(0, half))), ...(await askEach(source, queries.slice(half)))];
  }
}

/** The items by their keys, each group in the order given. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Sorts by code unit, so that what init writes does not depend on the locale. */
export function sortedBy<T>(items: Iterable<T>, keyOf: (item: T) => string | number): T[] {
  return [...items].sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : keyOf(a) > keyOf(b) ? 1 : 0));
}
