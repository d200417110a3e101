import { predicateKey, type Atom } from '../../logic/index.js';
import { isGeneric, tripleOf } from '../../logic/unification.js';

/** Files values under atoms, and finds those filed under an atom that may unify with a given one. */
export class PredicateIndex<T> {
  private readonly byPredicate: Map<string, Set<T>> = new Map();
  private readonly generic: Set<T> = new Set();
  private readonly triples: Set<T> = new Set();

  add(atom: Atom, value: T): void {
    const key = predicateKey(atom);
    this.byPredicate.set(key, (this.byPredicate.get(key) ?? new Set<T>()).add(value));
    if (isGeneric(atom)) this.generic.add(value);
    if (tripleOf(atom)) this.triples.add(value);
  }

  near(atom: Atom): Iterable<T> {
    if (isGeneric(atom)) return this.triples;
    const exact = this.byPredicate.get(predicateKey(atom)) ?? [];
    return this.generic.size > 0 && tripleOf(atom) ? new Set([...exact, ...this.generic]) : exact;
  }
}
