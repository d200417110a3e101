import { boundVariables, isVariable, variableTerm, type Atom, type Rule, type Variable } from '../../logic/index.js';
import { headOf, pieceUnifiers, type Head } from '../../logic/unification.js';
import { PredicateIndex, onePerPredicate } from './predicate-index.js';

/** The graph of rule dependencies. Rules go by their index in `rules`. */
export interface DependencyGraph {
  readonly rules: readonly Rule[];
  /** For each rule, the rules whose application may give it a new match, or take one away. */
  readonly dependsOn: readonly (readonly number[])[];
  /** Those of `dependsOn` that may make one of its negated atoms true, or change one of its aggregates. */
  readonly negates: readonly (readonly number[])[];
}

/**
 * A rule depends on another if a piece of its body unifies with the other's head. Merging two terms may complete any
 * match, so every rule depends on every equality rule.
 */
export function dependencyGraph(rules: readonly Rule[]): DependencyGraph {
  const heads: Head[] = [];
  const headAt = (index: number): Head =>
    (heads[index] ??= headOf(rules[index]!.head, boundVariables(rules[index]!.body)));
  const producers = new PredicateIndex<number>();
  rules.forEach((rule, index) => onePerPredicate(rule.head).forEach((atom) => producers.add(atom, index)));
  const equalityRules = rules.flatMap((rule, index) => (rule.equalities.length > 0 ? [index] : []));

  // They form a ring, so that one edge to it does for an edge to each.
  const ring = new Map(equalityRules.map((rule, at) => [rule, equalityRules[(at + 1) % equalityRules.length]!]));
  const merging = (index: number): number[] => (ring.has(index) ? [ring.get(index)!] : equalityRules.slice(0, 1));

  const feeding = (conjunction: readonly Atom[]): number[] => {
    let atoms: readonly Atom[] | undefined;
    const found: number[] = [];
    conjunction.forEach((atom, first) => {
      for (const producer of producers.near(atom))
        if (hasPieceUnifier((atoms ??= conjunction.map(renamedApart)), first, headAt(producer))) found.push(producer);
    });
    return found;
  };
  const negates = rules.map(({ body, aggregation }, index) => {
    const whole = aggregation ? body.atoms : body.negated.flat();
    return whole.length === 0 ? [] : [...new Set([...whole.flatMap((atom) => feeding([atom])), ...merging(index)])];
  });
  const dependsOn = rules.map(({ body }, index) => [
    ...new Set([...feeding(body.atoms), ...negates[index]!, ...merging(index)]),
  ]);
  return { rules, dependsOn, negates };
}

function hasPieceUnifier(atoms: readonly Atom[], first: number, head: Head): boolean {
  return !pieceUnifiers(atoms, first, head)[Symbol.iterator]().next().done;
}

function renamedApart({ predicate, terms }: Atom): Atom {
  const rename = (variable: Variable): Variable => variableTerm(`#body${variable}`);
  return { predicate, terms: terms.map((term) => (isVariable(term) ? rename(term) : term)) };
}
