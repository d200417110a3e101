import { AtomSet, connectedOrder, findHomomorphism } from '../../logic/homomorphism.js';
import { atomText, substituteAtom, type Atom, type Term } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import type { Deadline } from '../../store/index.js';
import type { Conjunction } from './conjunction.js';
import type { Hierarchy } from './hierarchy.js';

/** Bounds one search to milliseconds. Giving up keeps a redundant atom or query, which changes no answer. */
export const MAX_SEARCH_STEPS = 100_000;

/** The query without the atoms that its others imply. */
export async function coreOf(query: Conjunction, hierarchy: Hierarchy, deadline: Deadline): Promise<Conjunction> {
  const implied = new Map(query.map((atom) => [atom, hierarchy.saturate([atom])]));
  const counts = new Map<Term, number>();
  for (const atoms of implied.values()) {
    for (const { predicate } of atoms) counts.set(predicate, (counts.get(predicate) ?? 0) + 1);
  }
  const suspects = query.filter((atom) => counts.get(atom.predicate)! > 1 || isGeneric(atom));
  if (suspects.length === 0) return query;

  let core = query;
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
