import { predicateKey, type Term } from '../../logic/index.js';
import { NO_KEYS, gatherTuples, rowKey, type AtomBatch, type Deadline, type Matches } from '../../store/index.js';
import type { Dataset } from './dataset.js';
import { triplesPerAtom } from './footprint.js';
import { enumerate, locate } from './lookup.js';

/** Adding this many triples takes about 5 ms. */
const TRIPLES_PER_CHANGE = 500;

/** A few distinct atoms that are all absent and come, or all present and go. */
export interface Change extends AtomBatch {
  readonly kind: 'add' | 'remove';
}

/** For each of `count` atoms, whether the calls found it. */
export async function presence(calls: Iterable<Matches>, count: number, deadline: Deadline): Promise<boolean[]> {
  deadline.check();
  const present = new Array<boolean>(count).fill(false);
  for (const { keyRows } of calls) {
    for (const row of keyRows) present[row] = true;
    await deadline.pause();
  }
  return present;
}

/** What adding or removing the atoms would really change. */
export async function changesFor(
  dataset: Dataset,
  kind: Change['kind'],
  batches: readonly AtomBatch[],
  pace: Deadline,
): Promise<Change[]> {
  const changes: Change[] = [];
  const seenByPredicate = new Map<string, Set<string>>();
  for (const batch of batches) {
    const { predicate } = batch;
    const seen = seenByPredicate.get(predicateKey(predicate)) ?? new Set();
    seenByPredicate.set(predicateKey(predicate), seen);
    const perChange = Math.ceil(TRIPLES_PER_CHANGE / triplesPerAtom(predicate.arity));
    for (let row = 0; row < batch.size;) {
      const rows: number[] = [];
      for (; row < batch.size && rows.length < perChange; row++) {
        if (seen.size < seen.add(rowKey(batch.columns, row)).size) rows.push(row);
      }
      const present = await presence(
        locate(dataset, { predicate, ...gatherTuples(batch, rows) }, false),
        rows.length,
        pace,
      );
      const changing = rows.filter((_, i) => present[i] === (kind === 'remove'));
      if (changing.length) changes.push({ kind, predicate, ...gatherTuples(batch, changing) });
      await pace.pause();
    }
  }
  return changes;
}

export async function apply(dataset: Dataset, change: Change, pace: Deadline): Promise<void> {
  await pace.pause();
  if (change.kind === 'add') return dataset.insert(change);
  const segments = new Array<Term>(change.size);
  for (const { keyRows, columns } of locate(dataset, change, true)) {
    keyRows.forEach((row, i) => (segments[row] = columns[0]![i]!));
    await pace.pause();
  }
  dataset.delete(change, segments);
}

/** Changes that make the dataset from nothing. A predicate that has lost all its atoms stays known. */
export function* contentsOf(dataset: Dataset): Generator<Change[]> {
  for (const { layout, atomCount } of dataset.tables.values()) {
    const { predicate } = layout;
    const empty = Array.from({ length: predicate.arity }, (): Term[] => []);
    if (atomCount === 0 || predicate.arity === 0) yield [{ kind: 'add', predicate, size: atomCount, columns: empty }];
    else
      for (const matches of enumerate(dataset, { predicate, bound: [], keys: NO_KEYS }))
        yield inParts({ ...matches, predicate });
  }
}

function inParts({ predicate, size, columns }: AtomBatch): Change[] {
  const perChange = Math.ceil(TRIPLES_PER_CHANGE / triplesPerAtom(predicate.arity));
  return Array.from({ length: Math.ceil(size / perChange) }, (_, part) => {
    const sliced = columns.map((column) => column.slice(part * perChange, (part + 1) * perChange));
    return { kind: 'add', predicate, size: sliced[0]!.length, columns: sliced };
  });
}
