import type { Limits } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import type { CompiledRules } from './compilation.js';
import { type Conjunction } from './conjunction.js';
import { Cover } from './cover.js';
import { directRewritings } from './steps.js';

export type RewritingLimits = Pick<Limits, 'maxRewritings' | 'maxQueryAtoms'>;

export interface Union {
  readonly queries: readonly Conjunction[];
  /** Why queries may be missing. */
  readonly reason?: string | undefined;
}

export function tooManyQueries({ maxRewritings }: RewritingLimits): string {
  return `Rewriting stopped after ${maxRewritings} queries (setting: limits.maxRewritings)`;
}

/** Rewrites breadth first, keeping only the most general queries (König, Leclère, Mugnier and Thomazo, 2015). */
export async function explore(
  start: Conjunction,
  { hierarchy, producers }: CompiledRules,
  limits: RewritingLimits,
  deadline: Deadline,
): Promise<Union> {
  const cover = new Cover(hierarchy, deadline);
  await cover.add(start);
  const explored = new Set<Conjunction>();
  let generated = 1;
  let reason: string | undefined;

  for (let level = cover.queries; level.length > 0; level = cover.queries.filter((query) => !explored.has(query))) {
    for (const query of level) {
      explored.add(query);
      await deadline.pause();
      for (const rewritten of directRewritings(query, producers)) {
        if (++generated > limits.maxRewritings) return { queries: cover.queries, reason: tooManyQueries(limits) };
        if (rewritten.length - 1 <= limits.maxQueryAtoms) await cover.add(rewritten);
        else {
          reason = `Rewriting left out queries of over ${limits.maxQueryAtoms} atoms (setting: limits.maxQueryAtoms)`;
          await deadline.pause();
        }
      }
    }
  }
  return { queries: cover.queries, reason };
}
