import { badInput, type Query, type Rule } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import { PredicateIndex, relevantRules, unrewritable } from '../analysis/index.js';
import { Hierarchy, isHierarchical } from './hierarchy.js';
import { pieceRules, type PieceRule } from './piece-rule.js';

export interface CompiledRules {
  readonly hierarchy: Hierarchy;
  /** The other rules, by head. Each head is saturated, so plain unifiers find what unifiers modulo the hierarchy would. */
  readonly producers: PredicateIndex<PieceRule>;
}

/** Prepares the rules that bear on the query, and refuses those that rewriting cannot use. */
export function compileRules(query: Query, allRules: readonly Rule[]): CompiledRules {
  if (query.body.negated.length > 0) throw badInput('A query with a negation cannot be rewritten', query.place);
  const relevant = relevantRules(allRules, query.body.atoms);
  const refused = unrewritable(relevant);
  if (refused) throw badInput(`The query cannot be rewritten: ${refused.reason}`, refused.rule.place);

  const rules = relevant.flatMap(pieceRules);
  // A generic atom has no one place in a hierarchy of predicates.
  const generic =
    query.body.atoms.some(isGeneric) ||
    rules.some(({ head, body }) => head.atoms.some(isGeneric) || body.some(isGeneric));
  const compiled = new Set(generic ? [] : rules.filter(isHierarchical));
  const hierarchy = new Hierarchy([...compiled]);
  const producers = new PredicateIndex<PieceRule>();
  for (const rule of rules) {
    if (compiled.has(rule)) continue;
    const saturated = { head: { ...rule.head, atoms: hierarchy.saturate(rule.head.atoms) }, body: rule.body };
    for (const atom of saturated.head.atoms) producers.add(atom, saturated);
  }
  return { hierarchy, producers };
}
