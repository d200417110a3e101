import {
  allAtoms,
  badInput,
  limitExceeded,
  type Constraint,
  type Limits,
  type Query,
  type Theory,
} from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import { relevantRules, ruleName, unrewritable } from '../analysis/index.js';
import { runSteps, type Work } from '../expansion/index.js';
import { rewrite } from '../rewriting/index.js';
import { FrozenQuery } from './frozen-query.js';
import { denial, freezeTheory, type FrozenTheory } from './frozen-theory.js';

/** Most chases that end do so within these steps. One that does not gets its full budget only after rewriting has failed. */
const QUICK_STEPS = 20_000;
/** The special cases of a query that are searched for a counterexample, where comparisons or negation leave doubt. */
const MAX_CASES = 300;

/** The answer, or the comparison or negation that stands in its way. */
type Finding = boolean | string;

/** Whether, on all data that obeys the theory, each answer of `query` is one of `container`. */
export async function contained(
  query: Query,
  container: Query,
  whole: Theory,
  limits: Limits,
  deadline: Deadline,
): Promise<boolean> {
  if (query.answer.length !== container.answer.length)
    throw badInput(
      `A query of ${query.answer.length} columns cannot be compared with one of ${container.answer.length}.`,
    );
  const read = [
    ...query.body.negated.flat(),
    ...[container, ...whole.constraints].flatMap(({ body }) => allAtoms(body)),
  ];
  const theory = whole.top === undefined ? { ...whole, rules: relevantRules(whole.rules, read) } : whole;
  const counting = theory.rules.find((rule) => rule.aggregation);
  if (counting) throw badInput(`Containment cannot be decided under aggregates, and ${ruleName(counting)} has one.`);
  const frozen = freezeTheory({ ...theory, constraints: [...theory.constraints, denial(container)] }, query);
  const chase = (steps: number): Promise<Finding | undefined> => runSteps(examine(query, frozen), steps, deadline);
  const finding =
    (await chase(Math.min(QUICK_STEPS, limits.maxDerivedAtoms))) ??
    (await byRewriting(query, container, theory, limits, deadline)) ??
    (await chase(limits.maxDerivedAtoms));
  if (typeof finding === 'string') throw badInput(`Containment cannot be decided here, because of "${finding}".`);
  if (finding !== undefined) return finding;
  throw limitExceeded(
    'limits.maxDerivedAtoms',
    `Containment is undecided: the chase did not end in ${limits.maxDerivedAtoms} steps, nor did rewriting settle it within limits.maxRewritings`,
  );
}

function* examine(query: Query, theory: FrozenTheory): Work<Finding> {
  const outcome = yield* new FrozenQuery(query, theory).chase();
  if (typeof outcome === 'string') return outcome === 'clash';
  // A special case that is not contained is a counterexample for the query too. The converse would need every case.
  const cases = [...outcome.cases];
  for (let tried = 0, next; tried < MAX_CASES && (next = cases.pop()); tried++) {
    const special = yield* new FrozenQuery(next, theory).chase();
    if (special === 'model') return false;
    if (special !== 'clash') cases.push(...special.cases);
  }
  return outcome.text;
}

/** Moves the rules into the container and the constraints. What rewriting has to leave out can only hide a containment. */
async function byRewriting(
  query: Query,
  container: Query,
  theory: Theory,
  limits: Limits,
  deadline: Deadline,
): Promise<boolean | undefined> {
  const rules = theory.rules.filter((rule) => !unrewritable([rule]));
  let exact = rules.length === theory.rules.length && theory.top === undefined && query.body.negated.length === 0;
  const constraints: Constraint[] = [];
  for (const denied of [container, ...theory.constraints]) {
    if (denied.body.negated.length > 0) exact = false;
    else {
      const asked: Query = denied.kind === 'query' ? denied : { kind: 'query', answer: [], body: denied.body };
      const { queries, complete } = await rewrite(asked, rules, { limits, deadline });
      exact &&= complete;
      for (const one of queries)
        constraints.push(denied === container ? denial(one) : { kind: 'constraint', body: one.body });
    }
  }
  const equating = theory.rules.filter((rule) => rule.equalities.length > 0).map((rule) => ({ ...rule, head: [] }));
  const frozen = freezeTheory({ ...theory, rules: equating, constraints }, query);
  const finding = await runSteps(examine(query, frozen), limits.maxDerivedAtoms, deadline);
  return finding === true || (finding === false && exact) ? finding : undefined;
}
