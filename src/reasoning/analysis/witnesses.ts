import { existentials, predicateKey, type Rule } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import type { Analysis, Component } from './analysis.js';
import { producersIn } from './relevance.js';

/**
 * The restricted chase invents a term only where it knows none, so whether it ends can hang on plain rules that come
 * later, or that the query does not need. For each component among `rules` that may not end, these are the components
 * of such rules: plain ones that conclude a predicate of its inventions, from what is there by then.
 */
export function witnessesFor(whole: Analysis, rules: readonly Rule[]): Map<Component, Component[]> {
  const { components } = whole;
  const wanted = new Set(rules);
  const witnesses = new Map<Component, Component[]>();
  let indexOf: Map<Rule, number> | undefined;
  components.forEach((endless, at) => {
    if (endless.chase.ends || !wanted.has(endless.rules[0]!)) return;
    indexOf ??= new Map(components.flatMap((own, index) => own.rules.map((rule) => [rule, index] as const)));
    const isThere = (index: number): boolean => index <= at && wanted.has(components[index]!.rules[0]!);
    const heads = endless.rules.filter((rule) => existentials(rule).length).flatMap((rule) => rule.head);
    const found = new Set<number>();
    for (const head of new Map(heads.map((atom) => [predicateKey(atom), atom])).values()) {
      for (const producer of producersIn(whole.rules).near(head)) {
        const needed = closureOf(indexOf.get(producer)!, components, (index) => isThere(index) || found.has(index));
        for (const index of needed) found.add(index);
      }
    }
    if (found.size)
      witnesses.set(
        endless,
        [...found].sort((a, b) => a - b).map((index) => components[index]!),
      );
  });
  return witnesses;
}

/** The component and all that it depends on, short of those that are there. Empty if one of them is not plain. */
function closureOf(start: number, components: readonly Component[], isThere: (index: number) => boolean): Set<number> {
  const closure = new Set(isThere(start) ? [] : [start]);
  for (const index of closure) {
    if (!components[index]!.rules.every(isPlain)) return new Set();
    for (const earlier of components[index]!.dependsOn) if (!isThere(earlier)) closure.add(earlier);
  }
  return closure;
}

function isPlain(rule: Rule): boolean {
  const { head, body, aggregation } = rule;
  if (aggregation || body.negated.length || body.conditions.length || existentials(rule).length) return false;
  return !head.some(isGeneric) && !body.atoms.some(isGeneric);
}
