import type { Atom } from './atom.js';
import type { Substitution } from './substitution.js';
import { isVariable, type Term } from './term.js';
import { alignTerms, isGeneric } from './unification.js';

/** Up to this many atoms of one predicate, trying each is quicker than indexing them by term. */
const FEW = 8;
const NO_ATOMS: readonly Atom[] = [];

/** A small set of atoms in memory, such as a query's, to map other atoms into. Its variables count as constants. */
export class AtomSet {
  private readonly byPredicate: Map<Term, Atom[]> = new Map();
  private byTerm: Map<Term, Atom[]> | undefined;

  constructor(readonly atoms: readonly Atom[]) {
    for (const atom of atoms) file(this.byPredicate, atom.predicate, atom);
  }

  /** All atoms that the pattern may map to, and perhaps others. */
  candidates(pattern: Atom, binding: Substitution): readonly Atom[] {
    if (isGeneric(pattern)) return this.atoms;
    let fewest = this.byPredicate.get(pattern.predicate) ?? NO_ATOMS;
    for (let i = 0; i < pattern.terms.length && fewest.length > FEW; i++) {
      const term = pattern.terms[i]!;
      const value = isVariable(term) ? binding.get(term) : term;
      const holding = value === undefined ? fewest : this.holding(value);
      if (holding.length < fewest.length) fewest = holding;
    }
    return fewest;
  }

  private holding(term: Term): readonly Atom[] {
    if (!this.byTerm) {
      this.byTerm = new Map();
      for (const atom of this.atoms) for (const own of new Set(atom.terms)) file(this.byTerm, own, atom);
    }
    return this.byTerm.get(term) ?? NO_ATOMS;
  }
}

function file(index: Map<Term, Atom[]>, key: Term, atom: Atom): void {
  const atoms = index.get(key);
  if (atoms) atoms.push(atom);
  else index.set(key, [atom]);
}

/**
 * A substitution that maps every atom into the target, found by backtracking in the given order. The problem is
 * NP-complete, so the search gives up, as if there were none, once it has tried `maxSteps` atoms.
 */
export function findHomomorphism(atoms: readonly Atom[], target: AtomSet, maxSteps: number): Substitution | undefined {
  const binding = new Map<Term, Term>();
  const trail: Term[] = [];
  let steps = 0;

  function bind(from: readonly Term[], to: readonly Term[]): boolean {
    for (let i = 0; i < from.length; i++) {
      const term = from[i]!;
      const value = isVariable(term) ? binding.get(term) : term;
      if (value === undefined) {
        binding.set(term, to[i]!);
        trail.push(term);
      } else if (value !== to[i]) return false;
    }
    return true;
  }

  function extend(depth: number): boolean {
    const atom = atoms[depth];
    if (!atom) return true;
    const mark = trail.length;
    for (const candidate of target.candidates(atom, binding)) {
      if (++steps > maxSteps) return false;
      const aligned = alignTerms(atom, candidate);
      if (aligned && bind(aligned[0], aligned[1]) && extend(depth + 1)) return true;
      while (trail.length > mark) binding.delete(trail.pop()!);
    }
    return false;
  }

  return extend(0) ? binding : undefined;
}

/** The atoms, from the first, in an order where each shares a variable with an earlier one if it can. */
export function connectedOrder(atoms: readonly Atom[]): readonly Atom[] {
  if (atoms.length <= 2) return atoms;
  const byVariable = new Map<Term, Atom[]>();
  for (const atom of atoms) for (const term of atom.terms) if (isVariable(term)) file(byVariable, term, atom);
  const ordered = new Set<Atom>();
  const visit = (atom: Atom): void => {
    if (ordered.has(atom)) return;
    const reached = [atom];
    ordered.add(atom);
    for (const { terms } of reached) {
      for (const term of terms) {
        for (const next of byVariable.get(term) ?? NO_ATOMS) {
          if (!ordered.has(next)) reached.push(next);
          ordered.add(next);
        }
        byVariable.delete(term);
      }
    }
  };
  atoms.forEach(visit);
  return [...ordered];
}
