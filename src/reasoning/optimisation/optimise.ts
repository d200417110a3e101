import { atomText, expressionText, predicateOf, type Body, type Match, type Variable } from '../../logic/index.js';
import { NO_REASONS, runFor, type Reasons, type Work } from '../expansion/index.js';
import { Backchase, type Plan } from './backchase.js';
import type { QueryCostModel } from './cost-model.js';
import type { IntegrityConstraints } from './integrity-constraints.js';
import { UniversalPlan } from './universal-plan.js';

/** Pricing a longer body once would use up the budget, and cannot be interrupted. It is only tested for a contradiction. */
const MAX_ATOMS = 32;

export interface Optimisation {
  /** What replaces the match's body, if anything improves it. */
  readonly body?: Body;
  /** What changed, and by which dependency. */
  readonly changes: readonly string[];
  /** Why the match can have no row. */
  readonly contradiction?: string;
  /** If not, the budget ran out, and this is the best so far. */
  readonly finished: boolean;
}

interface Change {
  readonly text: string;
  readonly reasons: Reasons;
}

/** An equivalent match that reads less, by chase and backchase. */
export function optimise(
  match: Match,
  given: readonly Variable[],
  integrity: IntegrityConstraints,
  costModel: QueryCostModel,
  budgetMs: number,
): Optimisation {
  const universal = new UniversalPlan(match, given, integrity);
  const backchase = new Backchase(universal, costModel, given);
  function* chaseAndBackchase(): Work<true> {
    yield* universal.chase();
    if (!universal.graph.clash && match.body.atoms.length <= MAX_ATOMS) yield* backchase.search();
    return true;
  }
  const finished = runFor(chaseAndBackchase(), budgetMs) ?? false;

  // What is hidden from a request looks empty to it, so a statement about that neither holds for it nor may be shown.
  const isVisible = (reasons: readonly Reasons[]): boolean =>
    [
      ...match.body.atoms.map(predicateOf),
      ...reasons.flatMap(namesIn).flatMap((name) => integrity.predicatesOf(name)),
    ].every((predicate) => costModel.knows(predicate));

  const { clash } = universal.graph;
  if (clash && isVisible([clash])) {
    const parts = [...match.body.atoms.map(atomText), ...match.body.conditions.map(expressionText)].join(', ');
    const why = `contradicts ${namesIn(clash).join(' with ')}`;
    const contradiction = `No store was asked for ${parts}: it ${why}, so it has no answer.`;
    return { changes: [`skipped ${parts}, which ${why}`], contradiction, finished };
  }
  const { best } = backchase;
  const changes =
    best && improves(best, match, universal, () => costModel.cost(match.body, given))
      ? changesOf(best, match, universal)
      : [];
  if (!best || changes.length === 0 || !isVisible(changes.map(({ reasons }) => reasons)))
    return { changes: [], finished };
  return { body: universal.bodyOf(best.atoms), changes: changes.map(explain), finished };
}

function improves(plan: Plan, { body }: Match, universal: UniversalPlan, costAsWritten: () => number): boolean {
  const original = universal.original();
  const addsNothing = plan.atoms.every((atom) => original.includes(atom));
  if (addsNothing && plan.atoms.length < body.atoms.length) return true;
  return (!addsNothing || universal.merged().length > 0) && plan.cost < costAsWritten();
}

function changesOf(plan: Plan, { body }: Match, universal: UniversalPlan): Change[] {
  const { graph } = universal;
  const original = universal.original();
  const merges = [...new Set(body.atoms.flatMap((atom) => atom.terms))]
    .filter((term) => graph.find(term) !== term)
    .map((term) => ({
      text: `equated ${term} with ${graph.find(term)}`,
      reasons: graph.withMerges(NO_REASONS, [term]),
    }));
  const additions = plan.atoms
    .filter((atom) => !original.includes(atom))
    .map((atom) => ({ text: `added ${atomText(universal.readable(atom))}`, reasons: atom.reasons }));
  const unclaimed = new Set(plan.atoms);
  const removals = body.atoms
    .filter((atom) => !unclaimed.delete(graph.get(atom)!))
    .map((atom) => ({ text: `removed ${atomText(atom)}`, reasons: plan.proof.reasonsFor(atom) }));
  return [...merges, ...additions, ...removals];
}

function explain({ text, reasons }: Change): string {
  const names = namesIn(reasons);
  return names.length > 0 ? `${text}, by ${names.join(' and ')}` : `${text}, which the rest of the query implies`;
}

function namesIn(reasons: Reasons): string[] {
  return [...reasons].filter((reason) => typeof reason === 'string');
}
