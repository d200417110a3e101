import { atomText, type Algebra, type Body, type Match, type Theory, type Variable } from '../../logic/index.js';
import { NO_REASONS, runFor, type Reasons, type Work } from '../expansion/index.js';
import { Backchase, type Plan } from './backchase.js';
import { trustedDependencies } from './trusted.js';
import { UniversalPlan } from './universal-plan.js';

export interface OptimisationContext {
  /** The rules that the query is answered under. Keep this object and the next between calls: their index is cached. */
  readonly theory: Theory;
  /** What the stored data is declared to satisfy. */
  readonly dependencies: Theory;
  /** The variables that are bound from outside. */
  readonly given: readonly Variable[];
  /** The planner's estimate; Infinity if the body's access patterns cannot be met, or it may not be used. */
  cost(body: Body): number;
  readonly budgetMs: number;
}

export interface Optimisation {
  /** The input itself if nothing improves it. */
  readonly match: Algebra;
  /** What changed, and by which dependency. */
  readonly changes: string[];
  /** Why the query can have no answer. `match` is then an empty table. */
  readonly contradiction?: string;
}

/** An equivalent match that reads less, by chase and backchase. At the end of the budget it is the best one so far. */
export function optimise(match: Match, context: OptimisationContext): Optimisation {
  const universal = new UniversalPlan(match, context.given, trustedDependencies(context.theory, context.dependencies));
  const backchase = new Backchase(universal, (body) => context.cost(body));
  runFor(chaseAndBackchase(universal, backchase), context.budgetMs);

  const { clash } = universal.graph;
  if (clash) {
    const contradiction = `The query can have no answer: it contradicts ${namesIn(clash).join(' with ')}`;
    return { match: { kind: 'values', variables: match.variables, rows: [] }, changes: [contradiction], contradiction };
  }
  const { best } = backchase;
  if (!best || !improves(best, match, universal, context)) return { match, changes: [] };
  return { match: { ...match, body: universal.bodyOf(best.atoms) }, changes: changesOf(best, match, universal) };
}

function* chaseAndBackchase(universal: UniversalPlan, backchase: Backchase): Work<void> {
  yield* universal.chase();
  if (!universal.graph.clash) yield* backchase.search();
}

function improves(plan: Plan, { body }: Match, universal: UniversalPlan, context: OptimisationContext): boolean {
  const original = universal.original();
  const onlyDrops = plan.atoms.length < body.atoms.length && plan.atoms.every((atom) => original.includes(atom));
  return onlyDrops || plan.cost < context.cost(body);
}

function changesOf(plan: Plan, { body }: Match, universal: UniversalPlan): string[] {
  const { graph } = universal;
  const original = universal.original();
  const merges = [...new Set(body.atoms.flatMap((atom) => atom.terms))]
    .filter((term) => graph.find(term) !== term)
    .map((term) => `equated ${term} with ${graph.find(term)}${because(graph.withMerges(NO_REASONS, [term]))}`);
  const additions = plan.atoms
    .filter((atom) => !original.includes(atom))
    .map((atom) => `added ${atomText(universal.readable(atom))}${because(atom.reasons)}`);
  const unclaimed = new Set(plan.atoms);
  const removals = body.atoms
    .filter((atom) => !unclaimed.delete(graph.get(atom)!))
    .map((atom) => `removed ${atomText(atom)}${because(plan.proof.reasonsFor(atom))}`);
  return [...merges, ...additions, ...removals];
}

function because(reasons: Reasons): string {
  const names = namesIn(reasons);
  return names.length > 0 ? `, by ${names.join(' and ')}` : ', which the rest of the query implies';
}

function namesIn(reasons: Reasons): string[] {
  return [...reasons].filter((reason) => typeof reason === 'string');
}
