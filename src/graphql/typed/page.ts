import type { Reading } from '../../knowledge/index.js';
import type { RequestContext } from '../context.js';
import type { Compiler } from './compiler.js';
import { readCursor, writeCursor } from './cursor.js';
import { itemOf, listingOf, readLists, type Listing } from './listing.js';
import type { ClassType, Input } from './model.js';
import { ObjectPlan, type TypedObject } from './objects.js';
import type { Selected } from './selection.js';

export interface Page {
  readonly totalCount: number;
  /** By key in the reply, since aliases may ask different things of the same objects. */
  readonly nodes?: ReadonlyMap<string, readonly TypedObject[]>;
  readonly pageInfo?: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

export function planPage(
  type: ClassType,
  selected: Selected,
  compiler: Compiler,
): (context: RequestContext, args: Input) => Promise<Page> {
  const fields = selected.fields(compiler.names.of(type).Page);
  const onlyCounts = fields.every((field) => field.name === 'totalCount');
  const plans = fields
    .filter((field) => field.name === 'nodes')
    .map((field) => ({ key: field.key, plan: new ObjectPlan(type, field, compiler) }));
  return async (context: RequestContext, args: Input): Promise<Page> => {
    const listing = listingOf(type, args, compiler);
    const after = typeof args.after === 'string' ? readCursor(listing, args.after) : undefined;
    if (onlyCounts) return { totalCount: fields.length ? await count(context.reading, listing) : 0 };
    // Finding the first rows of an order passes over every match, so the count comes at no cost.
    const { lists, total } = await readLists(context.reading, listing, undefined, after);
    const { ranks, offered } = lists[0]!;
    const ids = ranks.map(itemOf);
    const nodes = await Promise.all(plans.map(async ({ key, plan }) => [key, await plan.read(context, ids)] as const));
    const last = ranks.at(-1) ?? after;
    return {
      totalCount: total,
      nodes: new Map(nodes),
      pageInfo: { hasNextPage: offered > ranks.length, endCursor: last ? writeCursor(listing, last) : null },
    };
  };
}

async function count(reading: Reading, { algebra }: Listing): Promise<number> {
  let total = 0;
  for await (const batch of reading.rows(algebra)) total += batch.size;
  return total;
}
