import { predicateOf } from '../../logic/index.js';
import type { AtomBatch, EnumerateRequest, JoinRequest, Matches } from '../../store/index.js';
import type { Dataset, Table } from './dataset.js';
import { join } from './join.js';
import { enumerate, locate } from './lookup.js';

/** What one call into Oxigraph costs, in rows. */
const CALL_WORK = 30;

/** From the read cache if the table is there, and otherwise from Oxigraph. */
export function readMatches(dataset: Dataset, request: EnumerateRequest): Iterable<Matches> {
  const table = dataset.tableOf(request.predicate);
  if (!table) return [];
  const decoded = dataset.cache.open(table);
  return decoded?.enumerate(request) ?? counted(dataset, [table], request.keys.size, enumerate(dataset, request));
}

/** A match with no columns for each atom that is there. */
export function readPresent(dataset: Dataset, atoms: AtomBatch): Iterable<Matches> {
  const table = dataset.tableOf(atoms.predicate);
  if (!table) return [];
  const decoded = dataset.cache.open(table);
  if (decoded) return decoded.enumerate({ bound: [...atoms.columns.keys()], keys: atoms });
  return counted(dataset, [table], atoms.size, locate(dataset, atoms, false));
}

/** Always from Oxigraph. */
export function readJoin(dataset: Dataset, request: JoinRequest): Iterable<Matches> | undefined {
  const calls = join(dataset, request);
  const tables = request.atoms.flatMap((atom) => dataset.tableOf(predicateOf(atom)) ?? []);
  return calls && counted(dataset, tables, request.keys.size, calls);
}

function* counted(
  { cache }: Dataset,
  tables: readonly Table[],
  keys: number,
  calls: Iterable<Matches>,
): Iterable<Matches> {
  for (const table of tables) {
    cache.open(table);
    cache.spend(table, keys);
  }
  for (const matches of calls) {
    for (const table of tables) cache.spend(table, CALL_WORK + matches.size);
    yield matches;
  }
}
