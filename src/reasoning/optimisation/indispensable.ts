import { isVariable, type Atom, type Term, type Variable } from '../../logic/index.js';
import type { Fact, Graph } from '../expansion/index.js';
import type { IntegrityConstraints } from './integrity-constraints.js';

/**
 * The atoms of a query that no equivalent query does without, found without a proof: nothing else in the graph has
 * their terms, and no dependency can conclude them with those terms. Most atoms of most queries are such. A wrong
 * guess here could only cost a better plan.
 */
export function indispensable(
  atoms: readonly Fact[],
  fixed: readonly Variable[],
  graph: Graph,
  integrity: IntegrityConstraints,
): Set<Fact> {
  const pinned = new Set<Term>(fixed.map((variable) => graph.find(variable)));
  const isPinned = (term: Term): boolean => !isVariable(term) || pinned.has(term);
  const standsIn = (other: Fact, atom: Atom): boolean =>
    other !== atom && other.live && atom.terms.every((term, at) => !isPinned(term) || other.terms[at] === term);
  const found = new Set<Fact>();
  for (let before = -1; before < found.size;) {
    before = found.size;
    for (const atom of atoms) {
      if (found.has(atom) || graph.candidates(atom.predicate).some((other) => standsIn(other, atom))) continue;
      if (integrity.mayConclude(atom, isPinned)) continue;
      found.add(atom);
      for (const term of atom.terms) pinned.add(term);
    }
  }
  return found;
}
