import type { Sources } from '../federation/index.js';
import { RDF_TYPE, TRIPLE, type Predicate } from '../logic/index.js';
import {
  gather,
  rowKey,
  type AtomBatch,
  type Bid,
  type EnumerateRequest,
  type Matches,
  type Reader,
} from '../store/index.js';
import { filled } from './batch.js';
import { interleave } from './interleave.js';
import { ENTRY_BYTES, bytesOf, type MemoryBudget } from './memory.js';
import type { ReportStep } from './report.js';
import type { Run } from './run.js';
import { classReaders, tripleReaders } from './triples.js';

/** The readers whose union is the predicate. `triple/3` and `rdf:type/2` also range over the other predicates. */
export function readersOf(predicate: Predicate, sources: Sources): readonly Reader[] {
  const owners = sources.owners(predicate);
  if (predicate.name === TRIPLE && predicate.arity === 3) return [...owners, ...tripleReaders(sources)];
  return predicate.name === RDF_TYPE && predicate.arity === 2 ? [...owners, ...classReaders(sources)] : owners;
}

/** The owners' bids together; undefined if one of them needs more positions bound. */
export function bidOf(readers: readonly Reader[], predicate: Predicate, bound: readonly number[]): Bid | undefined {
  if (readers.length === 1) return readers[0]!.bid(predicate, bound);
  const total = { rows: 0, callCost: 0, keyCost: 0, rowCost: 0 };
  for (const reader of readers) {
    const bid = reader.bid(predicate, bound);
    if (!bid) return undefined;
    total.rows += bid.rows;
    total.callCost += bid.callCost;
    total.keyCost += bid.keyCost;
    total.rowCost = Math.max(total.rowCost, bid.rowCost);
  }
  return total;
}

export function storeNames(readers: readonly Reader[]): string[] {
  return [...new Set(readers.map((reader) => reader.name))];
}

/** The atoms that any of the readers has, each once. The readers are asked at the same time. */
export function enumerateAll(
  readers: readonly Reader[],
  request: EnumerateRequest,
  run: Run,
  line: Pick<ReportStep, 'calls'>,
): AsyncIterable<Matches> {
  const streams = readers.map((reader) => countingCalls(reader, reader.enumerate(request, run.deadline), line));
  return streams.length === 1 ? streams[0]! : withoutRepeats(interleave(streams), run);
}

export async function checkAll(
  readers: readonly Reader[],
  atoms: AtomBatch,
  run: Run,
  line: Pick<ReportStep, 'calls'>,
): Promise<readonly boolean[]> {
  line.calls += readers.filter((reader) => !reader.virtual).length;
  const found = await Promise.all(readers.map((reader) => reader.check(atoms, run.deadline)));
  return found.length === 1 ? found[0]! : filled(atoms.size, false).map((_, row) => found.some((holds) => holds[row]));
}

/** Counts a round trip for each batch, and one for a call that finds nothing. */
export async function* countingCalls<T>(
  reader: Reader,
  batches: AsyncIterable<T>,
  line: Pick<ReportStep, 'calls'>,
): AsyncIterable<T> {
  const trip = reader.virtual ? 0 : 1;
  let first = true;
  line.calls += trip;
  for await (const matches of batches) {
    if (!first) line.calls += trip;
    first = false;
    yield matches;
  }
}

async function* withoutRepeats(batches: AsyncIterable<Matches>, run: Run): AsyncIterable<Matches> {
  const seen = new Set<string>();
  const memory = run.memory.child();
  try {
    for await (const matches of batches) yield unseen(matches, seen, memory);
  } finally {
    memory.release();
  }
}

/** The matches that are not in `seen`, which then holds them too, at the budget's cost. */
export function unseen({ size, columns, keyRows }: Matches, seen: Set<string>, memory: MemoryBudget): Matches {
  const rows: number[] = [];
  for (let row = 0; row < size; row++)
    if (seen.size < seen.add(`${keyRows[row]} ${rowKey(columns, row)}`).size) rows.push(row);
  const fresh = {
    size: rows.length,
    columns: columns.map((column) => gather(column, rows)),
    keyRows: gather(keyRows, rows),
  };
  memory.charge(bytesOf(fresh) + fresh.size * ENTRY_BYTES);
  return fresh;
}
