import { badInput, childrenOf, isVariable, type Algebra, type Expression, type Variable } from '../logic/index.js';
import { ruleName, unrewritable } from './analysis/index.js';
import type { Strategy } from './reasoning.js';
import type { Scope } from './scope.js';

/** How a query is answered. `MIXED` chases some rules and rewrites the query with the rest. */
export interface Route {
  readonly way: 'STATED' | 'FORWARD' | 'BACKWARD' | 'REWRITE' | 'MIXED';
  readonly scope: Scope;
  /** A clause that can follow "because". */
  readonly reason: string;
}

/** What AUTO can learn beyond the rules themselves. */
export interface Situation {
  /** Whether the query starts from known terms. */
  readonly isSelective: boolean;
  /** Whether the equality rules of the scope merge nothing. */
  mergesNothing(scope: Scope): Promise<boolean>;
  isDerived(scope: Scope): boolean;
  /** Whether what the chase derives would last beyond this request, and fit in memory. */
  canKeep(scope: Scope): boolean;
  /** Whether the rules are so many, and the atoms so few, that looking at each rule costs more than the chase does. */
  isMostlyRules(scope: Scope): boolean;
  rewritesBriefly(scope: Scope): Promise<boolean>;
  /** Whether the rules read a view that cannot be read whole. */
  needsKeys(scope: Scope): boolean;
  /** Whether the stated atoms that the rules read are too many to copy into memory. */
  isTooLarge(scope: Scope): boolean;
  /** Derives the scope for good if the other ways have by now cost more than that does, and tells whether it did. */
  investsIn(scope: Scope, atOnce?: boolean): Promise<boolean>;
}

/** The cheapest way that is sure to end, or else the likeliest to. */
export async function chooseRoute(whole: Scope, situation: Situation): Promise<Route> {
  const isIdle = whole.equates && !situation.isDerived(whole) && (await situation.mergesNothing(whole));
  const closed = isIdle ? whole.withoutEquality : whole;
  if (!closed.aggregates) return routeFor(closed, situation);
  // The chase keeps aggregates up to date. Every other way asks for their groups, which a store may work out.
  if (situation.isDerived(closed)) return routeFor(closed, situation);
  const route = await routeFor(closed.aboveAggregates, situation);
  const mayKeep = route.way === 'FORWARD' && closed.analysis.chase.ends && situation.canKeep(closed);
  return mayKeep ? { ...route, scope: closed } : route;
}

async function routeFor(scope: Scope, situation: Situation): Promise<Route> {
  const { chase, rewriting } = scope.analysis;
  const route = (way: Route['way'], reason: string): Route => ({ way, scope, reason });

  if (!scope.rules.length) return route('STATED', 'no rule bears on the query');
  if (situation.isDerived(scope)) return route('FORWARD', 'what follows from these rules is kept up to date');
  if (chase.ends && situation.isMostlyRules(scope) && (await situation.investsIn(scope, true)))
    return route('FORWARD', `there are many rules and few atoms, and the chase ends (${chase.reason})`);
  const mayRewrite = rewriting.ends || (!chase.ends && !scope.mix && !unrewritable(scope.rules));
  if (mayRewrite && (await situation.rewritesBriefly(scope))) {
    if (chase.ends && (await situation.investsIn(scope)))
      return route('FORWARD', `these rules are asked for often, and the chase ends (${chase.reason})`);
    return route('REWRITE', 'the query rewrites to a few that need no rules');
  }
  if (!chase.ends && rewriting.ends)
    return route('REWRITE', `the chase may not end (${chase.reason}) and rewriting does (${rewriting.reason})`);
  if (!chase.ends && scope.mix) return route('MIXED', `neither is sure to end alone, so ${scope.mix.reason}`);

  const ending = chase.ends ? `the chase ends (${chase.reason})` : `no strategy is sure to end (${chase.reason})`;
  if (scope.equates) return route('FORWARD', `only the chase applies equality rules, and ${ending}`);
  if (situation.needsKeys(scope)) return route('BACKWARD', `a view must be given its keys, and ${ending}`);
  if (!situation.isSelective && rewriting.ends && situation.isTooLarge(scope))
    return route('REWRITE', `the chase would not fit in memory, and rewriting ends (${rewriting.reason})`);
  if (!situation.isSelective) return route('FORWARD', `the query starts from no known term, and ${ending}`);
  if (await situation.investsIn(scope)) return route('FORWARD', `these rules are asked for often, and ${ending}`);
  return route('BACKWARD', `the query starts from known terms, and ${ending}`);
}

/** Throws if the strategy cannot handle the rules. */
export function forceRoute(closed: Scope, way: Exclude<Strategy, 'AUTO' | 'NONE'>, situation: Situation): Route {
  const scope = way === 'FORWARD' && closed.aggregates && situation.canKeep(closed) ? closed : closed.aboveAggregates;
  const equality = scope.rules.find((rule) => rule.equalities.length > 0);
  const breach =
    way === 'REWRITE'
      ? unrewritable(scope.rules)
      : way === 'BACKWARD' && equality && { rule: equality, reason: `${ruleName(equality)} is an equality rule` };
  if (breach) throw badInput(`${way} cannot answer this query: ${breach.reason}. Use AUTO or FORWARD.`);
  return { way: scope.rules.length ? way : 'STATED', scope, reason: 'it was asked for' };
}

/** `given` are the variables that keys will bind. */
export function isSelective(node: Algebra, given: readonly Variable[]): boolean {
  if (given.length || node.kind === 'values') return true;
  if (node.kind !== 'match') return childrenOf(node).some((child) => isSelective(child, given));
  return node.body.atoms.some(({ terms }) => terms.some(isConstant)) || node.body.conditions.some(fixesTerm);
}

function fixesTerm(condition: Expression): boolean {
  return (
    typeof condition !== 'string' && ['same', 'in'].includes(condition.operator) && condition.args.some(isConstant)
  );
}

function isConstant(expression: Expression): boolean {
  return typeof expression === 'string' && !isVariable(expression);
}

/** What AUTO does under these rules, as a line of text. */
export function describeRoutes({ chase, rewriting }: Scope['analysis'], canMix: boolean): string {
  const how = chase.ends
    ? `rewrites a query where that gives a few queries, works BACKWARD from one with known terms, and else works FORWARD`
    : rewriting.ends
      ? 'rewrites each query whose rules the chase may not end on'
      : canMix
        ? 'chases the rules that rewriting may not end on, and rewrites the query with the rest'
        : 'looks only at the rules that bear on each query, and where no strategy ends on those, stops at a budget and says so';
  return `AUTO ${how}. The plan of each query gives the choice and its reason.`;
}
