import { variablesOf, type Atom, type Term, type Variable } from '../../logic/index.js';
import type { Reasons } from './reasons.js';

/** Wherever the body matches, the equalities hold and so does the head. */
export interface Dependency {
  readonly body: readonly Atom[];
  readonly head?: readonly Atom[];
  /** Pairs of constants and body variables. */
  readonly equalities?: readonly (readonly [Term, Term])[];
  /** In place of a head: one of these holds. With none to choose from, the body is a clash. */
  readonly alternatives?: readonly Atom[];
  /** Added to all that it concludes. */
  readonly reasons?: Reasons;
}

/** A dependency as a new fact meets it: at one atom of its body. */
export interface Entry {
  readonly dependency: Dependency;
  readonly existentials: readonly Variable[];
  readonly position: number;
}

/** Dependencies indexed by the predicates of their bodies, so that those a graph never touches cost nothing. */
export class Dependencies {
  readonly unconditional: Entry[] = [];
  private readonly byPredicate: Map<Term, Entry[]> = new Map();

  constructor(dependencies: Iterable<Dependency> = []) {
    for (const dependency of dependencies) this.add(dependency);
  }

  add(dependency: Dependency): void {
    const bound = new Set(variablesOf(dependency.body));
    const existentials = variablesOf(dependency.head ?? []).filter((variable) => !bound.has(variable));
    if (dependency.body.length === 0) this.unconditional.push({ dependency, existentials, position: 0 });
    for (const [position, { predicate }] of dependency.body.entries()) {
      if (!this.byPredicate.has(predicate)) this.byPredicate.set(predicate, []);
      this.byPredicate.get(predicate)!.push({ dependency, existentials, position });
    }
  }

  reading(predicate: Term): readonly Entry[] {
    return this.byPredicate.get(predicate) ?? [];
  }
}
