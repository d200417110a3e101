import { BeringError, DEFAULT_LIMITS, predicateKey, type Term } from '../../logic/index.js';
import type { Deadline } from '../deadline.js';
import type { EnumerateRequest, Matches } from '../store.js';
import { gather, rowKey, type Tuples } from '../tuples.js';
import { roundsOf } from './fetches.js';
import type { SourceRow, SourceValue } from './source-value.js';
import type { ViewSource } from './source.js';
import type { View } from './view.js';

/** Rendered between two pauses. */
const ROWS_AT_ONCE = 4096;
const SEEN_ENTRY_BYTES = 50;

/**
 * `Reader.enumerate` for a view; it also takes a request that binds every position. Rows find their keys by term
 * equality alone, so the source's collations, conversions and NULLs cannot mislead.
 */
export async function* enumerateView(
  view: View,
  source: ViewSource,
  request: EnumerateRequest,
  deadline: Deadline,
): AsyncIterable<Matches> {
  deadline.check();
  const { bound, keys } = request;
  for await (const { keyRows, fetches } of roundsOf(view, source, request, deadline)) {
    const keyRowOf = new Map(keyRows.map((row) => [rowKey(keys.columns, row), row]));
    const isNew = fetches.length === 1 && hasDistinctRows(view, source) ? undefined : firstSights(view);
    for (const fetch of fetches) {
      for await (const fetched of source.fetch(fetch, deadline)) {
        for (let start = 0; start < fetched.length; start += ROWS_AT_ONCE) {
          await deadline.pause();
          const { size, columns } = render(view, fetched.slice(start, start + ROWS_AT_ONCE));
          const keyColumns = bound.map((position) => columns[position]!);
          const kept: number[] = [];
          const found: number[] = [];
          for (let row = 0; row < size; row++) {
            const keyRow = keyRowOf.get(rowKey(keyColumns, row));
            if (keyRow === undefined || (isNew && !isNew(rowKey(columns, row)))) continue;
            kept.push(row);
            found.push(keyRow);
          }
          const free = columns.filter((_, position) => !bound.includes(position));
          if (kept.length)
            yield { size: kept.length, keyRows: found, columns: free.map((column) => gather(column, kept)) };
        }
      }
    }
  }
}

/** `Reader.check` for a view. */
export async function checkView(view: View, source: ViewSource, atoms: Tuples, deadline: Deadline): Promise<boolean[]> {
  const request = { predicate: view.predicate, bound: view.templates.map((_, position) => position), keys: atoms };
  const present = new Set<string>();
  const asked = Array.from({ length: atoms.size }, (_, row) => rowKey(atoms.columns, row));
  const distinct = new Set(asked).size;
  for await (const { keyRows } of enumerateView(view, source, { ...request, wanted: distinct }, deadline)) {
    for (const row of keyRows) present.add(asked[row]!);
    if (present.size === distinct) break;
  }
  return asked.map((key) => present.has(key));
}

/** A row with NULL in a used column gives no atom. */
function render({ templates, columns }: View, fetched: readonly SourceRow[]): Tuples {
  const rows = fetched.filter((row) => !row.includes(null)) as (readonly SourceValue[])[];
  const terms = templates.map((template): Term[] => {
    const places = template.columns.map((column) => columns.indexOf(column));
    return rows.map((row) => template.render(places.map((place) => row[place]!)));
  });
  return { size: rows.length, columns: terms };
}

function hasDistinctRows({ templates }: View, { uniqueColumns }: ViewSource): boolean {
  return !!uniqueColumns?.every((column) => templates.some((t) => t.lossless && t.columns.includes(column)));
}

/** Tells whether a row is seen for the first time. */
export function firstSights({ predicate }: View): (row: string) => boolean {
  const seen = new Set<string>();
  let bytes = 0;
  return (row) => {
    if (seen.size === seen.add(row).size) return false;
    bytes += SEEN_ENTRY_BYTES + row.length;
    if (bytes <= DEFAULT_LIMITS.maxMemoryMb * 2 ** 20) return true;
    throw new BeringError(
      'LIMIT_EXCEEDED',
      `Keeping the rows of the view ${predicateKey(predicate)} distinct takes more than ${DEFAULT_LIMITS.maxMemoryMb} MB. Bind one of its terms, or select a key of its table.`,
    );
  };
}
