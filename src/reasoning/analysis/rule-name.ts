import { atomText, describePlace, type Rule } from '../../logic/index.js';

/** How a message names a rule: by its label, else by its place, else by its head. */
export function ruleName(rule: Rule): string {
  if (rule.label) return `rule [${rule.label}]`;
  if (rule.place) return `the rule at ${describePlace(rule.place)}`;
  const head = [...rule.head.map(atomText), ...rule.equalities.map((pair) => pair.join(' = '))];
  return `the rule for ${head.join(', ')}`;
}
