import { allAtoms, predicateKey, type Atom, type Predicate, type Rule } from '../../logic/index.js';
import { PredicateIndex, onePerPredicate } from './predicate-index.js';

const PRODUCERS: WeakMap<readonly Rule[], PredicateIndex<Rule>> = new WeakMap();

/**
 * The rules that may bear on the given predicates (or on those of the given atoms), in their own order.
 * Equality rules bear on everything; `triple/3` and `rdf:type/2` meet every unary and binary predicate.
 */
export function relevantRules(rules: readonly Rule[], wanted: Iterable<Predicate | Atom>): Rule[] {
  const producers = producersIn(rules);
  const relevant = new Set(rules.filter((rule) => rule.equalities.length > 0));
  const seen = new Set<string>();
  const want = (atom: Atom): void => {
    const key = predicateKey(atom);
    if (seen.has(key)) return;
    seen.add(key);
    for (const rule of producers.near(atom)) relevant.add(rule);
  };
  for (const one of wanted) want('arity' in one ? { predicate: one.name, terms: Array(one.arity).fill('X') } : one);
  for (const rule of relevant) allAtoms(rule.body).forEach(want);
  return rules.filter((rule) => relevant.has(rule));
}

export function producersIn(rules: readonly Rule[]): PredicateIndex<Rule> {
  let producers = PRODUCERS.get(rules);
  if (producers) return producers;
  PRODUCERS.set(rules, (producers = new PredicateIndex<Rule>()));
  for (const rule of rules) for (const atom of onePerPredicate(rule.head)) producers.add(atom, rule);
  return producers;
}
