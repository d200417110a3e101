import { spellingOf, variablesOf, type Rule } from '../../../logic/index.js';
import { originsOf } from '../assignments.js';
import { firstBreach, type Breach } from './breach.js';

/** Range-restricted: no rule makes a new term, so there are only finitely many atoms to derive. */
export function rangeRestricted(rules: readonly Rule[]): Breach | undefined {
  return firstBreach(rules, (rule) => {
    const origins = originsOf(rule.body);
    const made = variablesOf(rule.head).find((variable) => origins.get(variable)?.computed ?? true);
    return made && `${origins.has(made) ? 'computes' : 'invents'} a value for ${spellingOf(made)}`;
  });
}
