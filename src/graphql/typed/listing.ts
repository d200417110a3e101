import type { Reading } from '../../knowledge/index.js';
import { badInput, limitExceeded, sortKey, type Algebra, type Term } from '../../logic/index.js';
import { columnOf, concatenate, type Batch } from '../../query/index.js';
import { MAX_BATCH } from '../../store/index.js';
import { rangeLabel, type Compiler, type Range } from './compiler.js';
import { PARENT, SELF, VALUE, type Input } from './model.js';
import { Parents } from './parents.js';
import { isOwnId, pathText, sortFields } from './paths.js';
import { Ranking, comparatorOf, keyOf, settleAll, type Comparator, type Rank } from './ranking.js';
import { comparable, type Scalar } from './scalars.js';
import { readSingleValues, type SingleValues } from './single-values.js';

/** One sort key of an item that is held. */
const KEY_BYTES = 160;

/** A filtered and sorted list, ready to be read for any parents. */
export interface Listing {
  readonly label: string;
  readonly algebra: Algebra;
  /** What is sorted by ahead of the item itself; undefined stands for its id. */
  readonly sorts: readonly (SingleValues | undefined)[];
  readonly compare: Comparator;
  /** The order in words, so that a cursor of another order is recognised. */
  readonly order: string;
  readonly first: number;
  readonly maxRows: number;
  /** For a list of scalars, their type. */
  readonly scalar?: Scalar;
}

export function firstOf(args: Input): number {
  const first = (args.first as number | null | undefined) ?? Infinity;
  if (first < 0) throw badInput(`"first" cannot be negative, but it is ${first}`);
  return first;
}

export function tooManyRows(label: string, maxRows: number): Error {
  return limitExceeded('limits.maxRows', `${label} has more than ${maxRows} rows. Ask for fewer with "first"`);
}

export function listingOf(range: Range, args: Input, compiler: Compiler): Listing {
  const label = rangeLabel(range);
  const algebra = compiler.members(range, args.where as Input | undefined);
  const base = { label, algebra, first: firstOf(args), maxRows: compiler.limits.maxRows };
  if ('scalar' in range)
    return { ...base, sorts: [], compare: comparatorOf([args.orderBy === 'DESC']), order: '', scalar: range.scalar };
  const type = 'target' in range ? range.target : range;
  const fields = sortFields(type, (args.orderBy as Input[] | null | undefined) ?? []);
  compiler.scope().count(fields.length);
  return {
    ...base,
    sorts: fields.map(({ path }) => {
      if (isOwnId(path)) return undefined;
      const label = `${type.name}.${pathText(path)}`;
      return { label, algebra: compiler.values(path), object: SELF, value: VALUE, scalar: path.leaf.scalar };
    }),
    compare: comparatorOf(fields.map((field) => field.descending)),
    order: [type.name, ...fields.map(({ path, descending }) => (descending ? '-' : '') + pathText(path))].join(' '),
  };
}

export function itemOf(rank: Rank): Term {
  return rank.at(-1)!.term;
}

/**
 * The first items of each parent's list, or without parents of the one list, that come after a rank.
 * `total` counts all the matches. Rows pass through in chunks, each with one read for each sort key.
 */
export async function readLists(
  reading: Reading,
  listing: Listing,
  parents?: Parents,
  after?: Rank,
): Promise<{ lists: Ranking[]; total: number }> {
  const { compare, first, sorts, scalar, maxRows } = listing;
  const lists = Array.from({ length: parents?.ids.length ?? 1 }, () => new Ranking(compare, first));
  // One text in two languages is one value.
  const seen = scalar?.dropsLanguage ? new Set<string>() : undefined;
  const memory = reading.memory.child();
  let total = 0;
  let held = 0;
  try {
    for await (const chunk of chunksOf(reading.rows(listing.algebra, parents && { keys: parents.keys(PARENT) }))) {
      const owners = parents && (columnOf(chunk, PARENT) as Term[]);
      const items = columnOf(chunk, SELF) as Term[];
      const keys = sorts.length ? await readSortKeys(reading, sorts, items) : undefined;
      const before = held + (seen?.size ?? 0);
      total += chunk.size;
      for (let i = 0; i < chunk.size; i++) {
        const row = owners ? parents.rowOf(owners[i]!) : 0;
        const item = scalar ? comparable(scalar, items[i]!) : items[i]!;
        if (seen && seen.size === seen.add(`${row} ${item}`).size) continue;
        const rank = keys ? keys(item) : [sortKey(item)];
        if (after && compare(rank, after) <= 0) continue;
        const list = lists[row]!;
        if (list.offered < first && ++held > maxRows) throw tooManyRows(listing.label, maxRows);
        if (list.offer(rank)) await list.settle(reading.deadline);
      }
      memory.charge((held + (seen?.size ?? 0) - before) * (sorts.length + 1) * KEY_BYTES);
    }
    await settleAll(lists, reading.deadline);
    return { lists, total };
  } finally {
    memory.release();
  }
}

async function readSortKeys(
  reading: Reading,
  sorts: Listing['sorts'],
  items: readonly Term[],
): Promise<(item: Term) => Rank> {
  const objects = Parents.of(items);
  const columns = await Promise.all(
    sorts.map((sort) => (sort ? readSingleValues(reading, sort, objects) : objects.ids)),
  );
  return (item: Term): Rank => {
    const row = objects.rowOf(item);
    const rank = columns.map((column) => keyOf(column[row] as Term | null));
    rank.push(sortKey(item));
    return rank;
  };
}

/** A store's first batches are small. Gathering them saves calls for the sort keys. */
async function* chunksOf(batches: AsyncIterable<Batch>): AsyncIterable<Batch> {
  let waiting: Batch[] = [];
  let size = 0;
  for await (const batch of batches) {
    if (size && size + batch.size > MAX_BATCH) {
      yield concatenate(batch.variables, waiting);
      [waiting, size] = [[], 0];
    }
    waiting.push(batch);
    size += batch.size;
  }
  if (size) yield concatenate(waiting[0]!.variables, waiting);
}
