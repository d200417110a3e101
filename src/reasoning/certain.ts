import {
  call,
  mapMatches,
  substituteAtom,
  substituteBody,
  childrenOf,
  atomsOf,
  type Algebra,
  type Atom,
  type Rule,
  type Substitution,
} from '../logic/index.js';
import { sharedVariables } from './tables/index.js';

/** Plans are cached by the algebra object, so the same input must give the same one. */
const GUARDED: WeakMap<Algebra, Algebra> = new WeakMap();
const RENAMED: WeakMap<Substitution, WeakMap<Algebra, Algebra>> = new WeakMap();

/** Lets no negation hold of an invented term, which may stand for anything. */
export function guardNegations(algebra: Algebra): Algebra {
  if (!GUARDED.has(algebra)) {
    const guarded = mapMatches(algebra, (match) => {
      const { body } = match;
      const shared = new Set(body.negated.flatMap((atoms) => sharedVariables(atoms, body)));
      // `isiri` has no value on an invented term, and on any other it is true or false.
      const tests = [...shared].map((own) => call('or', call('isiri', own), call('not', call('isiri', own))));
      return tests.length ? { ...match, body: { ...body, conditions: [...body.conditions, ...tests] } } : match;
    });
    GUARDED.set(algebra, guarded);
  }
  return GUARDED.get(algebra)!;
}

/** Puts, for each constant that was merged away, the term that stands for it. */
export function renameInQuery(algebra: Algebra, aliases: Substitution): Algebra {
  if (!aliases.size) return algebra;
  if (!RENAMED.has(aliases)) RENAMED.set(aliases, new WeakMap());
  const known = RENAMED.get(aliases)!;
  if (!known.has(algebra))
    known.set(
      algebra,
      mapMatches(algebra, (match) => ({ ...match, body: substituteBody(match.body, aliases) })),
    );
  return known.get(algebra)!;
}

export function renameInRules(rules: readonly Rule[], aliases: Substitution): readonly Rule[] {
  if (!aliases.size) return rules;
  return rules.map((rule) => ({
    ...rule,
    head: rule.head.map((atom) => substituteAtom(atom, aliases)),
    body: substituteBody(rule.body, aliases),
  }));
}

/** The atoms whose absence can make a row. If some of those are missing, rows may be wrong and not only too few. */
export function negatedAtoms(node: Algebra): Atom[] {
  if (node.kind === 'match') return node.body.negated.flat();
  return node.kind === 'exists'
    ? [...negatedAtoms(node.input), ...atomsOf(node.test)]
    : childrenOf(node).flatMap(negatedAtoms);
}
