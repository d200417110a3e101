import type { GraphQLResolveInfo } from 'graphql';
import type { Dashboard, DashboardRef, DashboardTile } from '../../knowledge/dashboards/index.js';
import type { Answers } from '../../knowledge/index.js';
import { reviewStatements } from '../../knowledge/review.js';
import { badInput, compareText } from '../../logic/index.js';
import { sortPausing } from '../../query/index.js';
import type { RequestContext } from '../context.js';
import type { ApiModule, Resolvers } from '../module.js';
import type { Describing, TypeInfo } from '../type-info.js';
import { seesSummary, seesTypedQuery } from './visible-tiles.js';

const TYPES = {};

export function consoleResolvers(typed: (ApiModule & Partial<Describing>) | undefined): Resolvers {
  const typesFor = (context: RequestContext, { schema }: GraphQLResolveInfo): readonly TypeInfo[] =>
    context.perReading(TYPES, () => typed?.describe?.(context, schema) ?? []);

  function mayShow({ query, summary }: DashboardTile, context: RequestContext, info: GraphQLResolveInfo): boolean {
    if (summary) return seesSummary(summary, typesFor(context, info));
    return (
      context.kb.mayShow(query!, context.caller.visible) || seesTypedQuery(query!, typesFor(context, info), info.schema)
    );
  }

  return {
    KbGateway: {
      dashboards: (_, __, { kb }) => kb.dashboards.list(),
      types(_, __, context, info): readonly TypeInfo[] {
        const types = typesFor(context, info);
        context.spend(types.reduce((values, { fields }) => values + 20 * (fields.length + 1), 0));
        return types;
      },
      review: (_, { text }: { text: string }, { kb, transaction }) => reviewStatements(text, kb, transaction),
    },
    Mutation: {
      saveDashboard: (_, args: DashboardRef & { name: string; tiles: unknown }, context) =>
        context.mutate(() => context.kb.dashboards.save(args, args)),
      removeDashboard: (_, args: DashboardRef, context) => context.mutate(() => context.kb.dashboards.remove(args)),
    },
    KbDashboard: {
      tiles({ tiles }: Dashboard, _, context, info): readonly DashboardTile[] {
        context.spend(JSON.stringify(tiles).length / 10);
        return context.caller.visible ? tiles.filter((tile) => mayShow(tile, context, info)) : tiles;
      },
    },
    KbAnswers: { tally },
  };
}

async function tally({ rows }: Answers, { first }: { first: number }, context: RequestContext): Promise<unknown[]> {
  if (first < 0) throw badInput('"first" cannot be negative');
  const counts = new Map<string | null, number>();
  for (const [index, [term = null]] of rows.entries()) {
    counts.set(term, (counts.get(term) ?? 0) + 1);
    if (index % 4096 === 0) await context.deadline.pause();
  }
  const sorted = await sortPausing(
    [...counts],
    (a, b) => b[1] - a[1] || compareText(a[0] ?? '', b[0] ?? ''),
    context.deadline,
  );
  context.spend(2 * Math.min(first, counts.size));
  return sorted.slice(0, first).map(([term, count]) => ({ term, count }));
}
