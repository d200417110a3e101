import { AtomSet, connectedOrder, findHomomorphism } from '../../logic/homomorphism.js';
import { atomText, isVariable, substituteAtom, type Atom, type Term } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import type { Deadline } from '../../store/index.js';
import type { Conjunction } from './conjunction.js';
import type { Hierarchy } from './hierarchy.js';

/** Bounds one search to milliseconds. Giving up keeps a redundant atom or query, which changes no answer. */
export const MAX_SEARCH_STEPS = 100_000;

/** The query without the atoms that its others imply. */
export async function coreOf(query: Conjunction, hierarchy: Hierarchy, deadline: Deadline): Promise<Conjunction> {
  const implied = new Map<Atom, readonly Atom[]>();
  for (const atom of query) implied.set(atom, hierarchy.saturate([atom]));
  const answer = query[0]!.terms;
  let core = query;
  const suspects: Atom[] = [];
  for (const atom of query) {
    const likeness = closestLikeness(atom, core, implied, answer);
    if (likeness === 'same') core = core.filter((other) => other !== atom);
    else if (likeness === 'similar') suspects.push(atom);
  }
  if (suspects.length === 0) return core;

  let pattern = connectedOrder(core);
  for (const suspect of suspects.reverse()) {
    if (!core.includes(suspect)) continue;
    await deadline.pause();
    const others = core.filter((atom) => atom !== suspect);
    const target: Atom[] = [];
    for (const atom of others) for (const consequence of implied.get(atom)!) target.push(consequence);
    const folding = findHomomorphism(pattern, new AtomSet(target), MAX_SEARCH_STEPS);
    if (!folding) continue;
    const image = new Set(core.map((atom) => atomText(substituteAtom(atom, folding))));
    core = others.filter((atom) => implied.get(atom)!.some((consequence) => image.has(atomText(consequence))));
    pattern = connectedOrder(core);
  }
  return core;
}

/** Whether the other atoms imply this very atom, or one that it might be mapped to. Most need no search after this. */
function closestLikeness(
  atom: Atom,
  query: Conjunction,
  implied: ReadonlyMap<Atom, readonly Atom[]>,
  answer: readonly Term[],
): 'same' | 'similar' | 'none' {
  let isSimilar = isGeneric(atom);
  for (const other of query) {
    if (other === atom) continue;
    for (const { predicate, terms } of implied.get(other)!) {
      if (predicate !== atom.predicate || terms.length !== atom.terms.length) continue;
      if (atom.terms.every((term, i) => term === terms[i])) return 'same';
      isSimilar ||= atom.terms.every((term, i) => term === terms[i] || (isVariable(term) && !answer.includes(term)));
    }
  }
  return isSimilar ? 'similar' : 'none';
}
