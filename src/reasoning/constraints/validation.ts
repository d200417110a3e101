import { sourcesAfter, type Change } from '../../federation/index.js';
import { Answerer } from '../answerer.js';
import { budgetError } from '../budget.js';
import type { Chased } from '../chase/index.js';
import type { Violation } from '../reasoning.js';
import { violationOf, type Check } from './check.js';
import { matchFrom, seedsOf, type Seed } from './seeded.js';
import { ViolationSearch } from './violations.js';
import { firstNew, refusal } from './wording.js';

/** How many violations are compared to tell whether one is new. */
export const COMPARED_VIOLATIONS = 100_000;

const SEEDS: WeakMap<Check, Seed[] | undefined> = new WeakMap();

/**
 * Throws if the change would bring a violation about. One that is there already does not count, so that data which was
 * loaded broken can still be changed and mended. `before` reads the latest version.
 */
export async function validateChange(change: Change, before: Answerer): Promise<void> {
  const { logic, request, state } = before;
  const changed = [...change.added, ...change.removed].map((batch) => batch.predicate);
  // Every check has all the equality rules in its scope, so with many keys a scope for each would take quadratic time.
  const equalities = logic.program.scopeOf([]);
  const mayMerge = equalities.equates && changed.some((predicate) => equalities.reads(predicate));
  const unseeded: Check[] = mayMerge ? [...logic.checks] : [];
  for (const check of mayMerge ? [] : logic.checks.filter(({ statement }) => statement.kind === 'constraint')) {
    const scope = logic.scopeOf(check);
    if (!changed.some((predicate) => scope.reads(predicate))) continue;
    if (!SEEDS.has(check)) SEEDS.set(check, await seedsOf(check, scope, state.options.limits, request.deadline));
    const seeds = SEEDS.get(check);
    const atoms = seeds && (await matchFrom(seeds, change, request));
    if (atoms) throw refusal({ constraint: check.statement, atoms });
    if (!seeds) unseeded.push(check);
  }
  if (!unseeded.length) return;

  const scope = logic.program.scopeOf(unseeded.map((check) => check.flag)).forChase;
  const canFollow = (scope.analysis.chase.ends || !scope.mix) && !before.isLive(scope);
  const tried = canFollow ? await state.cache.try(change, scope, request) : undefined;
  const broken = tried ? newlyFlagged(unseeded, tried) : await newlyFound(unseeded, change, before);
  if (broken) throw refusal(broken);
}

/** From the flags that the last epoch raised and took down. */
function newlyFlagged(
  checks: readonly Check[],
  { materialisation: { tables }, moment }: Chased,
): Violation | undefined {
  for (const check of checks) {
    const relation = tables.relationOf(check.flag);
    const [born, end] = [relation.sizeAt(moment.epoch - 1), relation.sizeAt(moment.epoch)];
    const [before, after]: [Violation[], Violation[]] = [[], []];
    const violation = (row: number): Violation => violationOf(check, tables.atomAt(relation, row).terms);
    for (let row = born; row < end; row++) if (relation.outlives(row, moment.epoch)) after.push(violation(row));
    if (!after.length) continue;
    for (let row = 0; row < born; row++) if (relation.outlives(row, moment.epoch - 1)) before.push(violation(row));
    const fresh = firstNew(before, after);
    if (fresh) return fresh;
  }
  return undefined;
}

/** By a whole search of each state. */
async function newlyFound(checks: readonly Check[], change: Change, before: Answerer): Promise<Violation | undefined> {
  const { request, state } = before;
  const after = new Answerer(state, undefined, { ...request, sources: sourcesAfter(request.sources, change) });
  try {
    const asked = new Set(checks.map((check) => check.statement));
    const own = after.logic.checks.filter((check) => asked.has(check.statement));
    const { violations, reason } = await new ViolationSearch(after).find(own, COMPARED_VIOLATIONS);
    const known = violations.length ? await new ViolationSearch(before).find(checks, COMPARED_VIOLATIONS) : undefined;
    const fresh = firstNew(known?.violations ?? [], violations);
    if (fresh || reason === undefined) return fresh;
    throw budgetError('Nothing was changed, since it is not known whether a constraint would break.', reason);
  } finally {
    after.close();
  }
}
