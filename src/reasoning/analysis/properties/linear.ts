import { spellingOf, type Rule } from '../../../logic/index.js';
import { computedVariable } from '../assignments.js';
import { firstBreach, type Breach } from './breach.js';

/** Linear: no body has more than one atom, so rewriting never makes a query longer. */
export function linear(rules: readonly Rule[]): Breach | undefined {
  return firstBreach(rules, ({ body }) => {
    if (body.atoms.length > 1) return `has ${body.atoms.length} atoms in its body`;
    if (body.negated.length > 0) return 'has a negation in its body';
    const computed = computedVariable(body);
    return computed && `computes a value for ${spellingOf(computed)}`;
  });
}
