import { call, predicateOf, type Algebra, type Rule } from '../logic/index.js';
import { evaluate, type Run } from '../query/index.js';
import type { Chased } from './chase/index.js';
import type { ReasonerState } from './reasoner-state.js';
import type { Scope } from './scope.js';

interface Asker {
  readonly state: ReasonerState;
  isLive(scope: Scope): boolean;
  chase(scope: Scope, run: Run): Promise<Chased>;
}

const SEARCHES: WeakMap<Rule, readonly Algebra[]> = new WeakMap();

/**
 * Whether the equality rules merge some terms, or may. `scope` holds them and what they read. What follows from a view
 * cannot be kept, so there a store is asked for one match, or for nothing if a key of its own rules that out.
 */
export async function mayMerge(scope: Scope, asker: Asker, run: Run): Promise<boolean> {
  if (!scope.analysis.chase.ends) return true;
  const asksStore = scope.rules.every(({ head }) => !head.length) && asker.isLive(scope);
  if (asksStore && !(await hasMatch(scope.rules, asker.state, run))) return false;
  return (await asker.chase(scope, run)).moment.merges > 0;
}

/** Whether some rule equates two different terms. */
async function hasMatch(rules: readonly Rule[], state: ReasonerState, run: Run): Promise<boolean> {
  for (const rule of rules) {
    if (isGuaranteed(rule, state)) continue;
    for (const search of searchesFor(rule))
      for await (const batch of evaluate(search, { ...run, method: 'AUTO' }, undefined, 1)) if (batch.size) return true;
  }
  return false;
}

export function isGuaranteed(rule: Rule, { options }: ReasonerState): boolean {
  const { ownership } = options.federation;
  const [owner, ...others] = new Set(rule.body.atoms.flatMap((atom) => ownership.owners(predicateOf(atom))));
  return others.length === 0 && !owner?.failure && (owner?.store.guarantees?.(rule) ?? false);
}

function searchesFor(rule: Rule): readonly Algebra[] {
  const { body, equalities } = rule;
  const search = (pair: Rule['equalities'][number]): Algebra => ({
    kind: 'match',
    variables: [],
    body: { ...body, conditions: [...body.conditions, call('different', ...pair)] },
  });
  if (!SEARCHES.has(rule)) SEARCHES.set(rule, equalities.map(search));
  return SEARCHES.get(rule)!;
}
