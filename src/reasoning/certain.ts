import { call, mapMatches, childrenOf, atomsOf, type Algebra, type Atom } from '../logic/index.js';
import { sharedVariables } from './tables/index.js';

/** Plans are cached by the algebra object, so the same input must give the same one. */
const GUARDED: WeakMap<Algebra, Algebra> = new WeakMap();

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

/** The atoms whose absence can make a row, or change an aggregate. If some of those are missing, rows may be wrong and not only too few. */
export function negatedAtoms(node: Algebra): Atom[] {
  if (node.kind === 'match') return node.body.negated.flat();
  if (node.kind === 'group') return atomsOf(node);
  return node.kind === 'exists'
    ? [...negatedAtoms(node.input), ...atomsOf(node.test)]
    : childrenOf(node).flatMap(negatedAtoms);
}
