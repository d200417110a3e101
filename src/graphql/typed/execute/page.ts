import type { Term } from '../../../logic/index.js';
import { columnOf, sliceRows, type Batch } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { readCursor, writeCursor } from '../compile/cursor.js';
import { COUNT, groupAlgebra } from '../compile/figures.js';
import { listOf, tooManyRows, type List } from '../compile/lists.js';
import { SELF, type ClassType, type Input } from '../schema/model.js';
import { Level, type TypedObject } from './level.js';
import { ObjectPlan } from './objects.js';
import { allRows } from './rows.js';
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
  const asks = (name: string): boolean => fields.some((field) => field.name === name);
  const plans = fields
    .filter(({ name }) => name === 'nodes')
    .map((field) => ({ key: field.key, plan: new ObjectPlan(type, field, compiler) }));
  const { maxRows } = compiler.limits;

  async function count(context: RequestContext, { members }: List): Promise<number> {
    return Number(columnOf(await allRows(context, groupAlgebra(members, [], false, compiler)), COUNT)[0]);
  }

  async function nodesOf(context: RequestContext, rows: Batch, index: number): Promise<TypedObject[]> {
    const [{ plan }, ids] = [plans[index]!, columnOf(rows, SELF) as Term[]];
    if (index) return plan.read(context, ids);
    const level = new Level(type);
    const objects = ids.map((id, row) => level.object(id, 1, row));
    await plan.fill(context, level, rows);
    return objects;
  }

  async function items(
    context: RequestContext,
    list: List,
    after: (Term | null)[] | undefined,
  ): Promise<Omit<Page, 'totalCount'>> {
    // One more row tells whether there is a next page.
    const sorted = list.sorted(Math.min(list.first + Number(asks('pageInfo')), maxRows + 1), after);
    const found = await allRows(context, plans[0]?.plan.withFields(sorted) ?? sorted);
    const rows = sliceRows(found, 0, list.first);
    if (rows.size > maxRows) throw tooManyRows(list.label, maxRows);
    const nodes = await Promise.all(plans.map(async ({ key }, i) => [key, await nodesOf(context, rows, i)] as const));
    const last = rows.size ? list.sorts.map((variable) => columnOf(rows, variable)[rows.size - 1] ?? null) : after;
    const pageInfo = {
      hasNextPage: found.size > rows.size,
      endCursor: last && asks('pageInfo') ? writeCursor(list, last) : null,
    };
    return { nodes: new Map(nodes), pageInfo };
  }

  return async (context: RequestContext, args: Input): Promise<Page> => {
    const list = listOf(type, args, compiler);
    const after = typeof args.after === 'string' ? readCursor(list, args.after) : undefined;
    const [totalCount, page] = await Promise.all([
      asks('totalCount') ? count(context, list) : 0,
      asks('nodes') || asks('pageInfo') ? items(context, list, after) : {},
    ]);
    return { totalCount, ...page };
  };
}
