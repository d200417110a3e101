import type { Analysis } from './analysis.js';
import { acyclicDependencies } from './properties/acyclic-dependencies.js';
import type { Breach } from './properties/breach.js';
import { guarded } from './properties/guarded.js';
import { linear } from './properties/linear.js';
import { rangeRestricted } from './properties/range-restricted.js';
import { sticky } from './properties/sticky.js';
import { weaklyAcyclic } from './properties/weakly-acyclic.js';
import { splitRules } from './split.js';
import type { Verdict } from './termination.js';

export interface RuleProperty {
  readonly name: string;
  /** Undefined if the rules have the property. */
  readonly breach: Breach | undefined;
}

/** Each known property, tested on the set of rules as a whole. */
export function ruleProperties({ rules, components }: Analysis): RuleProperty[] {
  const cycles = components.filter((component) => component.recursive).map((component) => component.rules);
  return [
    { name: 'range-restricted', breach: rangeRestricted(rules) },
    { name: 'weakly acyclic', breach: weaklyAcyclic(rules) },
    { name: 'acyclic dependencies', breach: acyclicDependencies(cycles) },
    { name: 'linear', breach: linear(rules) },
    { name: 'sticky', breach: sticky(rules) },
    { name: 'guarded', breach: guarded(rules) },
  ];
}

/** The analysis as lines of text: the properties, then what is sure to end. */
export function describeAnalysis(analysis: Analysis): string[] {
  const conclude = (strategy: string, { ends, reason }: Verdict): string =>
    `${strategy} is ${ends ? '' : 'not '}sure to end, because ${reason}.`;
  const lines = [
    ...ruleProperties(analysis).map(({ name, breach }) => `${name}: ${breach ? `no, ${breach.reason}` : 'yes'}`),
    conclude('The chase', analysis.chase),
    conclude('Rewriting', analysis.rewriting),
  ];
  if (analysis.chase.ends || analysis.rewriting.ends) return lines;
  const split = splitRules(analysis);
  return [...lines, split ? `A mix of both is sure to end: ${split.reason}.` : 'No mix of both is sure to end.'];
}
