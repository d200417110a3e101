import { predicateKey, type Atom } from '../../logic/index.js';
import { isGeneric, tripleOf } from '../../logic/unification.js';

/** Files values under atoms, and finds those filed under an atom that may unify with a given one. */
export class PredicateIndex<T> {
  private readonly byPredicate: Map<string, Set<T>> = new Map();
  /** Those filed under `triple/3`, and under either that or `rdf:type/2`. */
  private readonly anyTriple: Set<T> = new Set();
  private readonly anyClass: Set<T> = new Set();
  /** Those that `triple/3` meets, and those that `rdf:type/2` does. */
  private readonly triples: Set<T> = new Set();
  private readonly classes: Set<T> = new Set();

  add(atom: Atom, value: T): void {
    const key = predicateKey(atom);
    this.byPredicate.set(key, (this.byPredicate.get(key) ?? new Set<T>()).add(value));
    if (!tripleOf(atom)) return;
    this.triples.add(value);
    if (isGeneric(atom) || atom.terms.length === 1) this.classes.add(value);
    if (isGeneric(atom)) this.anyClass.add(value);
    if (atom.terms.length === 3) this.anyTriple.add(value);
  }

  near(atom: Atom): Iterable<T> {
    if (isGeneric(atom)) return atom.terms.length === 3 ? this.triples : this.classes;
    const exact = this.byPredicate.get(predicateKey(atom)) ?? [];
    const generic = atom.terms.length === 1 ? this.anyClass : this.anyTriple;
    return generic.size > 0 && tripleOf(atom) ? new Set([...exact, ...generic]) : exact;
  }
}

/** The first atom of each predicate. It is quick on lists of facts, which have one predicate throughout. */
export function onePerPredicate(atoms: readonly Atom[]): readonly Atom[] {
  if (atoms.length < 2) return atoms;
  const firsts = new Map<string, Atom>();
  atoms.forEach((atom, at) => {
    const before = atoms[at - 1];
    if (atom.predicate === before?.predicate && atom.terms.length === before.terms.length) return;
    const key = predicateKey(atom);
    if (!firsts.has(key)) firsts.set(key, atom);
  });
  return [...firsts.values()];
}
