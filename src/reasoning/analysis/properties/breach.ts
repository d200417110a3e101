import type { Rule } from '../../../logic/index.js';
import { ruleName } from '../rule-name.js';

/** Why a set of rules lacks a property. */
export interface Breach {
  readonly rule: Rule;
  /** A clause that names the rule, such as "rule [r] has 2 atoms in its body". */
  readonly reason: string;
}

/** The first rule at fault. `faultOf` says what is wrong with a rule, in words that follow its name. */
export function firstBreach(rules: readonly Rule[], faultOf: (rule: Rule) => string | undefined): Breach | undefined {
  for (const rule of rules) {
    const fault = faultOf(rule);
    if (fault !== undefined) return { rule, reason: `${ruleName(rule)} ${fault}` };
  }
  return undefined;
}
