import type { ReadTransaction } from '../../../knowledge/index.js';
import { badInput, limitExceeded, sortKey, type Algebra, type Term } from '../../../logic/index.js';
import { columnOf, concatenate, type Batch } from '../../../query/index.js';
import { MAX_BATCH } from '../../../store/index.js';
import { rangeLabel, type Compiler, type Range } from '../compile/compiler.js';
import { PARENT, SELF, VALUE, type Input } from '../schema/model.js';
import type { Parents } from './parents.js';
import { isOwnId, pathText, sortFields } from '../compile/paths.js';
import { Ranking, comparatorOf, settleAll, type Comparator, type Rank } from './ranking.js';
import { comparable, type Scalar } from '../schema/scalars.js';
import type { SingleValues } from './single-values.js';
import { readRanks } from './sort-keys.js';

/** One sort key of an item that is held. */
const KEY_BYTES = 160;

/** A filtered and sorted list, ready to be read for any parents. */
export interface Listing {
  readonly label: string;
  readonly algebra: Algebra;
  /** What is sorted by ahead of the item itself; undefined stands for its id. */
  readonly sorts: readonly (SingleValues | undefined)[];
  readonly descending: readonly boolean[];
  readonly compare: Comparator;
  /** The order in words, so that a cursor of another order is recognised. */
  readonly order: string;
  readonly first: number;
  readonly maxRows: number;
  /** For a list of scalars, their type. */
  readonly scalar?: Scalar;
}

/** Some rows of a list, in order. */
export interface Stretch {
  readonly ranks: readonly Rank[];
  /** Whether rows follow them. */
  readonly hasMore: boolean;
  /** The rows of the whole list. */
  readonly total: number;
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
  if ('scalar' in range) {
    const descending = [args.orderBy === 'DESC'];
    return { ...base, sorts: [], descending, compare: comparatorOf(descending), order: '', scalar: range.scalar };
  }
  const type = 'target' in range ? range.target : range;
  const fields = sortFields(type, (args.orderBy as Input[] | null | undefined) ?? []);
  compiler.scope().count(fields.length);
  const descending = fields.map((field) => field.descending);
  return {
    ...base,
    sorts: fields.map(({ path }) => {
      if (isOwnId(path)) return undefined;
      const label = `${type.name}.${pathText(path)}`;
      return { label, algebra: compiler.values(path), object: SELF, value: VALUE, scalar: path.leaf.scalar };
    }),
    descending,
    compare: comparatorOf(descending),
    order: [type.name, ...fields.map(({ path, descending }) => (descending ? '-' : '') + pathText(path))].join(' '),
  };
}

export function itemOf(rank: Rank): Term {
  return rank.at(-1)!.term;
}

/** Which part of a listing to read. */
export interface Part {
  /** For the list of a field: whose. */
  readonly parents?: Parents;
  /** For the list of a class: only these candidates. */
  readonly among?: Parents;
  readonly after?: Rank | undefined;
}

/**
 * The first items of each parent's list, or without parents of the one list. `total` counts all the matches.
 * Rows pass through in chunks, each with one read for each sort key.
 */
export async function readLists(
  transaction: ReadTransaction,
  listing: Listing,
  { parents, among, after }: Part,
): Promise<{ lists: Ranking[]; total: number }> {
  const { compare, first, sorts, scalar, maxRows } = listing;
  const lists = parents ? parents.ids.map(() => new Ranking(compare, first)) : [new Ranking(compare, first)];
  // One text in two languages is one value.
  const seen = scalar?.dropsLanguage ? new Set<string>() : undefined;
  const memory = transaction.memory.child();
  const keys = parents?.keys(PARENT) ?? among?.keys(SELF);
  let total = 0;
  let held = 0;
  try {
    for await (const chunk of chunksOf(transaction.rows(listing.algebra, { keys }))) {
      const owners = parents && (columnOf(chunk, PARENT) as Term[]);
      const items = columnOf(chunk, SELF) as Term[];
      const rankOf = sorts.length
        ? await readRanks(transaction, listing, items, parents ? Infinity : first, after)
        : undefined;
      const before = held + (seen?.size ?? 0);
      total += chunk.size;
      for (let i = 0; i < chunk.size; i++) {
        const row = owners ? parents.rowOf(owners[i]!) : 0;
        const item = scalar ? comparable(scalar, items[i]!) : items[i]!;
        if (seen && seen.size === seen.add(`${row} ${item}`).size) continue;
        const rank = rankOf ? rankOf(item) : [sortKey(item)];
        if (!rank || (after && compare(rank, after) <= 0)) continue;
        const list = lists[row]!;
        if (list.offered < first && ++held > maxRows) throw tooManyRows(listing.label, maxRows);
        if (list.offer(rank)) await list.settle(transaction.deadline);
      }
      memory.charge((held + (seen?.size ?? 0) - before) * (sorts.length + 1) * KEY_BYTES);
    }
    await settleAll(lists, transaction.deadline);
    return { lists, total };
  } finally {
    memory.release();
  }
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
