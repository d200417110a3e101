import { alignTerms, pieceUnifiers } from '../../logic/unification.js';
import type { PredicateIndex } from '../analysis/index.js';
import { renumber, type Conjunction } from './conjunction.js';
import type { PieceRule } from './piece-rule.js';

/** Every query that one rule turns this one into. */
export function* directRewritings(query: Conjunction, producers: PredicateIndex<PieceRule>): Generator<Conjunction> {
  const rules = new Set<PieceRule>();
  for (const atom of query) for (const rule of producers.near(atom)) rules.add(rule);
  for (const rule of rules) yield* replacePieces(query, 1, rule);
}

/**
 * Replaces one or more pieces, among the atoms from index `from` on, by the rule's body. Replacing several at once is
 * aggregation. It keeps pruning complete: the query with one piece replaced may be redundant while the next is not.
 */
function* replacePieces(query: Conjunction, from: number, rule: PieceRule): Generator<Conjunction> {
  for (let first = from; first < query.length; first++) {
    const atom = query[first]!;
    if (!rule.head.atoms.some((own) => alignTerms(atom, own))) continue;
    for (const { piece, unifier } of pieceUnifiers(query, first, rule.head)) {
      const later = query.filter((_, index) => index > first && !piece.includes(index));
      const rewritten = renumber([...query.slice(0, first), ...rule.body, ...later], unifier);
      yield rewritten;
      yield* replacePieces(rewritten, first + rule.body.length, rule);
    }
  }
}
