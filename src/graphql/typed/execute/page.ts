import type { ReadTransaction } from '../../../knowledge/index.js';
import type { Term } from '../../../logic/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { readCursor, writeCursor } from './cursor.js';
import { readSize, readStart } from './first-members.js';
import { withTextKeys } from './languages.js';
import { readLeaders } from './leaders.js';
import type { TypedObject } from './level.js';
import { itemOf, listingOf, readLists, type Listing, type Stretch } from './listing.js';
import type { ClassType, Input } from '../schema/model.js';
import { ObjectPlan } from './objects.js';
import type { Rank } from './ranking.js';
import type { Selected } from './selection.js';
import { Sharing } from './request-coalescer.js';
import type { Windows } from './windows.js';

type Nodes = readonly (TypedObject | null)[];

export interface Page {
  readonly totalCount: number;
  /** By key in the reply, since aliases may ask different things of the same objects. */
  readonly nodes?: ReadonlyMap<string, Nodes>;
  readonly pageInfo?: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

export function planPage(
  type: ClassType,
  selected: Selected,
  compiler: Compiler,
  windows: Windows,
): (context: RequestContext, args: Input, isAlone: boolean) => Promise<Page> {
  const fields = selected.fields(compiler.names.of(type).Page);
  const counts = fields.filter((field) => field.name === 'totalCount').length;
  const plans = fields
    .filter((field) => field.name === 'nodes')
    .map((field) => ({ key: field.key, plan: new ObjectPlan(type, field, compiler) }));
  const sharing =
    plans.length === 1 ? new Sharing<Term>((context, ids) => plans[0]!.plan.read(context, ids)) : undefined;

  async function rows(context: RequestContext, listing: Listing, where: unknown, after?: Rank): Promise<Stretch> {
    const { transaction, caller, isLive } = context;
    if (after && !isLive) return windows.read(transaction, listing, JSON.stringify([caller.view, where]), after);
    const start = after ? undefined : await readStart(transaction, listing, { counted: counts > 0 });
    if (start) return start;
    const leaders = after || where || counts ? undefined : await readLeaders(transaction, listing);
    // Finding the first rows of an order passes over every match, so the count comes at no cost.
    const { lists, total } = leaders
      ? { lists: [leaders], total: NaN }
      : await readLists(transaction, listing, { after });
    const { ranks, offered } = lists[0]!;
    return { ranks, hasMore: offered > ranks.length, total };
  }

  return async (context: RequestContext, args: Input, isAlone: boolean): Promise<Page> => {
    const general = listingOf(type, args, compiler);
    const listing = { ...general, algebra: await withTextKeys(context, general.algebra) };
    const after = typeof args.after === 'string' ? readCursor(listing, args.after) : undefined;
    if (counts === fields.length) return { totalCount: counts ? await count(context.transaction, listing) : 0 };
    const { ranks, hasMore, total } = await rows(context, listing, args.where, after);
    const ids = ranks.map(itemOf);
    const read = (plan: ObjectPlan): Promise<Nodes> => ((isAlone && sharing) || plan).read(context, ids);
    const nodes = await Promise.all(plans.map(async ({ key, plan }) => [key, await read(plan)] as const));
    const last = ranks.at(-1) ?? after;
    return {
      totalCount: total,
      nodes: new Map(nodes),
      pageInfo: { hasNextPage: hasMore, endCursor: last ? writeCursor(listing, last) : null },
    };
  };
}

async function count(transaction: ReadTransaction, listing: Listing): Promise<number> {
  const size = await readSize(transaction, listing);
  if (size !== undefined) return size;
  let total = 0;
  for await (const batch of transaction.rows(listing.algebra)) total += batch.size;
  return total;
}
