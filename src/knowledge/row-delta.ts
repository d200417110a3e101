import type { Change } from '../federation/index.js';
import type { Predicate, Term } from '../logic/index.js';
import type { Run } from '../query/index.js';
import { rowAt, tuplesOf, type AtomBatch } from '../store/index.js';

/**
 * How the atoms of the views that mention one of the terms differ between two states. A view that cannot be searched
 * by each of its positions is `untraced`.
 */
export async function rowDelta(
  views: readonly Predicate[],
  terms: readonly Term[],
  before: Run,
  after: Run,
): Promise<{ delta: Change; untraced: Predicate[] }> {
  const [added, removed, untraced]: [AtomBatch[], AtomBatch[], Predicate[]] = [[], [], []];
  for (const predicate of views) {
    const isSearchable = (position: number): boolean =>
      before.sources.owners(predicate).every((owner) => owner.bid(predicate, [position]));
    if (![...Array(predicate.arity).keys()].every(isSearchable)) {
      untraced.push(predicate);
      continue;
    }
    const [old, now] = await Promise.all([mentioning(predicate, terms, before), mentioning(predicate, terms, after)]);
    for (const [batches, from, without] of [
      [added, now, old],
      [removed, old, now],
    ] as const) {
      const rows = [...from].flatMap(([key, row]) => (without.has(key) ? [] : [row]));
      if (rows.length) batches.push({ predicate, ...tuplesOf(rows, predicate.arity) });
    }
  }
  return { delta: { added, removed }, untraced };
}

async function mentioning(
  predicate: Predicate,
  terms: readonly Term[],
  { sources, deadline }: Run,
): Promise<Map<string, Term[]>> {
  const rows = new Map<string, Term[]>();
  const keys = { size: terms.length, columns: [terms] };
  for (const owner of sources.owners(predicate)) {
    if (predicate.arity === 1) {
      const holds = await owner.check({ predicate, ...keys }, deadline);
      for (const term of terms.filter((_, row) => holds[row])) rows.set(term, [term]);
      continue;
    }
    for (let position = 0; position < predicate.arity; position++)
      for await (const { columns, keyRows } of owner.enumerate({ predicate, bound: [position], keys }, deadline))
        keyRows.forEach((key, at) => {
          const row = rowAt(columns, at).toSpliced(position, 0, terms[key]!);
          rows.set(row.join('\n'), row);
        });
  }
  return rows;
}
