import type { Term } from '../../../logic/index.js';
import { columnOf, sliceRows, type Batch } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { writeCursor } from '../compile/cursor.js';
import { COUNT, groupAlgebra } from '../compile/figures.js';
import { listOf, tooManyRows, type List } from '../compile/lists.js';
import { windowOf } from '../compile/window.js';
import { SELF, type ClassType, type Input } from '../schema/model.js';
import { Level, type TypedObject } from './level.js';
import { ObjectPlan } from './objects.js';
import { allRows } from './rows.js';
import type { Selected } from './selection.js';

export interface Page {
  readonly totalCount: number;
  /** By key in the reply, since aliases may ask different things of the same objects. Below an edge, by `edgeKey`. */
  readonly nodes?: ReadonlyMap<string, readonly TypedObject[]>;
  /** One for each object, if they were asked for. */
  readonly cursors?: readonly string[];
  readonly pageInfo?: {
    readonly hasNextPage: boolean;
    readonly hasPreviousPage: boolean;
    readonly startCursor: string | null;
    readonly endCursor: string | null;
  };
}

export function edgeKey(edges: string | number, node: string | number): string {
  return `${edges}.${node}`;
}

export function planPage(
  type: ClassType,
  selected: Selected,
  compiler: Compiler,
): (context: RequestContext, args: Input) => Promise<Page> {
  const fields = selected.fields(compiler.names.of(type).Page);
  const asks = (name: string): boolean => fields.some((field) => field.name === name);
  const named = (among: readonly Selected[], name: string): Selected[] => among.filter((field) => field.name === name);
  const plans = [
    ...named(fields, 'nodes').map((field) => [field.key, field] as const),
    ...named(fields, 'edges').flatMap((edges) =>
      named(edges.fields(compiler.names.of(type).Edge), 'node').map(
        (node) => [edgeKey(edges.key, node.key), node] as const,
      ),
    ),
  ].map(([key, field]) => ({ key, plan: new ObjectPlan(type, field, compiler) }));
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
    { size, ...start }: ReturnType<typeof windowOf>,
  ): Promise<Omit<Page, 'totalCount'>> {
    // One more row tells whether there is a further page.
    const sorted = list.sorted(Math.min(size + Number(asks('pageInfo')), maxRows + 1), start);
    const found = await allRows(context, plans[0]?.plan.withFields(sorted) ?? sorted);
    const kept = sliceRows(found, 0, size);
    if (kept.size > maxRows) throw tooManyRows(list.label, maxRows);
    const rows = start.isReversed ? { ...kept, columns: kept.columns.map((column) => column.toReversed()) } : kept;
    const nodes = await Promise.all(plans.map(async ({ key }, i) => [key, await nodesOf(context, rows, i)] as const));
    const cursorAt = (row: number): string =>
      writeCursor(
        list,
        list.sorts.map((variable) => columnOf(rows, variable)[row] ?? null),
      );
    const edges = named(fields, 'edges').length;
    if (edges) context.spend(edges * rows.size);
    const page = {
      nodes: new Map(nodes),
      cursors: edges ? Array.from({ length: rows.size }, (_, row) => cursorAt(row)) : [],
    };
    if (!asks('pageInfo')) return page;
    const [ahead, behind] = [found.size > rows.size, Boolean(start.after ?? start.offset)];
    const [hasNextPage, hasPreviousPage] = start.isReversed ? [behind, ahead] : [ahead, behind];
    const given = start.after ? writeCursor(list, start.after) : null;
    const [startCursor, endCursor] = rows.size ? [cursorAt(0), cursorAt(rows.size - 1)] : [given, given];
    return { ...page, pageInfo: { hasNextPage, hasPreviousPage, startCursor, endCursor } };
  }

  return async (context: RequestContext, args: Input): Promise<Page> => {
    const list = listOf(type, args, compiler);
    const window = windowOf(list, args, maxRows);
    const [totalCount, page] = await Promise.all([
      asks('totalCount') ? count(context, list) : 0,
      asks('nodes') || asks('edges') || asks('pageInfo') ? items(context, list, window) : {},
    ]);
    return { totalCount, ...page };
  };
}
