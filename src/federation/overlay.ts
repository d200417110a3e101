import { predicateKey, type Predicate, type Term } from '../logic/index.js';
import {
  MAX_BATCH,
  gather,
  rowAt,
  rowKey,
  tuplesOf,
  type AtomBatch,
  type Bid,
  type Deadline,
  type EnumerateRequest,
  type Matches,
  type Reader,
} from '../store/index.js';
import type { Change } from './change.js';
import type { Sources } from './sources.js';

/** For one predicate, the atoms whose presence is decided here and not by the store, by their row keys. */
export type Overrides = ReadonlyMap<string, { readonly terms: readonly Term[]; readonly present: boolean }>;

/** Adds the batch's atoms to the overrides. The first word on an atom stands. */
export function override(
  overrides: Map<string, { terms: readonly Term[]; present: boolean }>,
  batch: AtomBatch,
  present: boolean,
): void {
  for (let row = 0; row < batch.size; row++) {
    const key = rowKey(batch.columns, row);
    if (!overrides.has(key)) overrides.set(key, { terms: rowAt(batch.columns, row), present });
  }
}

/** The matches without the atoms that `drop` names by row key. */
export function withoutAtoms(
  matches: Matches,
  { bound, keys }: EnumerateRequest,
  drop: (key: string) => boolean,
): Matches {
  const columns = [...matches.columns];
  bound.forEach((position, i) => columns.splice(position, 0, gather(keys.columns[i]!, matches.keyRows)));
  const kept: number[] = [];
  for (let row = 0; row < matches.size; row++) if (!drop(rowKey(columns, row))) kept.push(row);
  if (kept.length === matches.size) return matches;
  return {
    size: kept.length,
    columns: matches.columns.map((column) => gather(column, kept)),
    keyRows: gather(matches.keyRows, kept),
  };
}

/** The atoms that the overrides make present and that fit the request. */
export function* presentMatches(overrides: Overrides, { predicate, bound, keys }: EnumerateRequest): Iterable<Matches> {
  const keyIndex = new Map(Array.from({ length: keys.size }, (_, row) => [rowKey(keys.columns, row), row]));
  const rows: Term[][] = [];
  const keyRows: number[] = [];
  for (const { terms, present } of overrides.values()) {
    const keyRow = present ? keyIndex.get(bound.map((position) => terms[position]).join('\n')) : undefined;
    if (keyRow === undefined) continue;
    keyRows.push(keyRow);
    rows.push(terms.filter((_, position) => !bound.includes(position)));
  }
  for (let start = 0; start < rows.length; start += MAX_BATCH) {
    const end = start + MAX_BATCH;
    yield { ...tuplesOf(rows.slice(start, end), predicate.arity - bound.length), keyRows: keyRows.slice(start, end) };
  }
}

export function overrideChecks(
  found: readonly boolean[],
  atoms: AtomBatch,
  overrides: Overrides | undefined,
): readonly boolean[] {
  return overrides ? found.map((holds, row) => overrides.get(rowKey(atoms.columns, row))?.present ?? holds) : found;
}

/** The sources as they would be after a change that has not been made. */
export function sourcesAfter(sources: Sources, change: Change): Sources {
  const touched = new Map<
    string,
    { predicate: Predicate; overrides: Map<string, { terms: readonly Term[]; present: boolean }> }
  >();
  for (const [batches, present] of [
    [change.added, true],
    [change.removed, false],
  ] as const) {
    for (const batch of batches) {
      const entry = touched.get(predicateKey(batch.predicate)) ?? { predicate: batch.predicate, overrides: new Map() };
      touched.set(predicateKey(batch.predicate), entry);
      override(entry.overrides, batch, present);
    }
  }
  return {
    owners(predicate: Predicate): readonly Reader[] {
      const owners = sources.owners(predicate);
      const overrides = touched.get(predicateKey(predicate))?.overrides;
      if (!overrides) return owners;
      return owners.length
        ? owners.map((owner, i) => overlaid(owner, overrides, i === 0))
        : [overlaid(undefined, overrides, true)];
    },
    predicates(): readonly Predicate[] {
      const all = [...sources.predicates(), ...[...touched.values()].map(({ predicate }) => predicate)];
      return [...new Map(all.map((predicate) => [predicateKey(predicate), predicate])).values()];
    },
  };
}

function overlaid(base: Reader | undefined, overrides: Overrides, suppliesAdded: boolean): Reader {
  return {
    name: base?.name ?? 'change',
    bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
      const bid = base ? base.bid(predicate, bound) : { rows: 0, callCost: 1, keyCost: 0.1, rowCost: 0.1 };
      return bid && { ...bid, rows: bound.length ? bid.rows || 1 : bid.rows + overrides.size };
    },
    async *enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
      if (base)
        for await (const matches of base.enumerate(request, deadline))
          yield withoutAtoms(matches, request, (key) => overrides.has(key));
      if (suppliesAdded) yield* presentMatches(overrides, request);
    },
    async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
      return overrideChecks(
        base ? await base.check(atoms, deadline) : new Array<boolean>(atoms.size).fill(false),
        atoms,
        overrides,
      );
    },
  };
}
