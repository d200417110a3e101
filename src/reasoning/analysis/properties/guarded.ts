import { variablesOf, type Rule } from '../../../logic/index.js';
import { firstBreach, type Breach } from './breach.js';

/** Guarded: one atom of each body holds all its variables. Answering is then decidable, yet neither strategy need end. */
export function guarded(rules: readonly Rule[]): Breach | undefined {
  return firstBreach(rules, ({ body }) => {
    const count = variablesOf(body.atoms).length;
    const hasGuard = count === 0 || body.atoms.some((atom) => variablesOf([atom]).length === count);
    return hasGuard ? undefined : 'has no body atom that holds all its variables';
  });
}
