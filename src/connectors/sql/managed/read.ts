import type { Term } from '../../../logic/index.js';
import { gather, rowAt, type EnumerateRequest, type Matches, type Tuples } from '../../../store/index.js';
import type { Session } from '../database.js';
import type { Dialect } from '../dialect.js';
import type { Relation } from './catalog.js';
import { ABSENT, type Dictionary, type IdFinder } from './dictionary.js';
import { accessPath } from './estimate.js';
import { columnName, scopeOf, tupleTexts, upTo, type TableLayout } from './layout.js';
import { PageReader, type IdPage } from './pages.js';

/** What one call on the managed tables works with. */
export interface Access<Ids extends IdFinder = Dictionary> {
  readonly session: Session;
  readonly dialect: Dialect;
  readonly dictionary: Ids;
  readonly pageRows: number;
}

/** The rows whose terms are all in the dictionary, and their ids. No other row can match. */
export interface KnownRows {
  readonly rows: number[];
  readonly ids: number[][];
}

export async function knownRows(
  access: Access<IdFinder>,
  tuples: Tuples,
  start: number,
  count: number,
): Promise<KnownRows> {
  const end = Math.min(tuples.size, start + count);
  const ids: number[][] = [];
  for (const column of tuples.columns)
    ids.push(await access.dictionary.idsOf(access.session, column.slice(start, end)));
  const kept: number[] = [];
  for (let row = 0; row < end - start; row++) if (ids.every((column) => column[row] !== ABSENT)) kept.push(row);
  return {
    rows: start ? kept.map((row) => row + start) : kept,
    ids: kept.length === end - start ? ids : ids.map((column) => gather(column, kept)),
  };
}

/** Like `knownRows`, with the ids of the table's primary key. */
export async function knownKeys(
  access: Access<IdFinder>,
  layout: TableLayout,
  atoms: Tuples,
  start: number,
): Promise<KnownRows> {
  const known = await knownRows(access, atoms, start, rowsAtOnce(access, layout.arity));
  if (!layout.keyedByTuple) return known;
  const size = known.rows.length;
  const { rows, ids } = await knownRows(access, { size, columns: [tupleTexts(known.ids, size)] }, 0, size);
  return { rows: gather(known.rows, rows), ids };
}

/** Wide rows come in shorter pages, so that a page always takes about the same time. */
export function rowsAtOnce({ pageRows }: Access<IdFinder>, width: number): number {
  return Math.ceil(pageRows / Math.max(1, width / 2));
}

export async function toMatches(access: Access, keyRows: number[], ids: readonly number[][]): Promise<Matches> {
  const columns: Term[][] = [];
  for (const column of ids) columns.push(await access.dictionary.termsOf(access.session, column));
  return { size: keyRows.length, keyRows, columns };
}

export async function* enumerateRelation(
  access: Access,
  relation: Relation,
  { bound, keys, wanted }: EnumerateRequest,
): AsyncIterable<Matches> {
  const { layout } = relation;
  const path = accessPath(relation, bound);
  const unsought = upTo(layout.arity).filter((position) => !path.sought.includes(position));
  const selected = [...path.rest, ...unsought.filter((position) => !path.rest.includes(position))];
  const free = unsought.filter((position) => !bound.includes(position));
  const step = rowsAtOnce(access, layout.arity);
  const limit = Math.max(1, Math.min(Math.ceil(wanted ?? step), step));
  const reader = new PageReader(access.session, access.dialect, layout, path, selected, limit, step);
  const pick = (page: IdPage, positions: readonly number[]): number[][] =>
    positions.map((position) => page.columns[selected.indexOf(position)]!);

  for (let start = 0; start < keys.size; start += step) {
    const { rows, ids } = await knownRows(access, keys, start, step);
    const idsAt = (positions: readonly number[]): number[][] => positions.map((p) => ids[bound.indexOf(p)]!);
    const sought = idsAt(path.sought);
    if (path.sought.length === bound.length) {
      for await (const page of reader.read(sought, rows.length))
        if (page.probes.length) yield await toMatches(access, gather(rows, page.probes), pick(page, free));
      continue;
    }
    // The index covers only some bound positions. Keys that agree on those share one probe, and the rest is tested here.
    const tested = unsought.filter((position) => bound.includes(position));
    const { firsts, groups } = groupKeys(sought, idsAt(tested), rows);
    const probes = sought.map((column) => gather(column, firsts));
    for await (const page of reader.read(probes, firsts.length)) {
      const values = pick(page, tested);
      const keyRows = page.probes.map((probe, row) => groups[probe]!.get(rowAt(values, row).join()));
      const kept = upTo(keyRows.length).filter((row) => keyRows[row] !== undefined);
      const columns = pick(page, free).map((column) => gather(column, kept));
      if (kept.length) yield await toMatches(access, gather(keyRows, kept) as number[], columns);
    }
  }
}

/** For each distinct probe: where it first stands, and its keys by their tested ids. */
function groupKeys(
  sought: readonly number[][],
  tested: readonly number[][],
  keyRows: readonly number[],
): { firsts: number[]; groups: Map<string, number>[] } {
  const firsts: number[] = [];
  const groups = new Map<string, Map<string, number>>();
  keyRows.forEach((keyRow, row) => {
    const probe = rowAt(sought, row).join();
    if (!groups.has(probe)) {
      groups.set(probe, new Map());
      firsts.push(row);
    }
    groups.get(probe)!.set(rowAt(tested, row).join(), keyRow);
  });
  return { firsts, groups: [...groups.values()] };
}

export async function checkRelation(access: Access, { layout }: Relation, atoms: Tuples): Promise<boolean[]> {
  const { session, dialect } = access;
  const present = Array<boolean>(atoms.size).fill(false);
  for (let start = 0; start < atoms.size; start += rowsAtOnce(access, layout.arity)) {
    const { rows, ids } = await knownKeys(access, layout, atoms, start);
    if (!rows.length) continue;
    const [found] = await session.columns(1, (bind) => {
      const keys = dialect.valueTable(ids, bind);
      const equalities = layout.orders[0]!.map((column, i) => `t.${columnName(column)} = ${keys.columns[i]}`);
      const condition = [...scopeOf(layout, 't'), ...equalities].join(' AND ');
      return `SELECT ${keys.row} FROM ${keys.from} ${dialect.lookUp(layout.shape.name, condition)}`;
    });
    for (const row of found!) present[rows[row]!] = true;
  }
  return present;
}
