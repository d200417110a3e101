/**
 * What can be known about rules without facts. For one query: `analyse(relevantRules(rules, atoms))`, then read
 * `chase.ends` and `rewriting.ends`, or mix the two with `splitRules`. Rules keep their identity throughout.
 */
export { analyse, partOf, type Analysis, type Component } from './analysis.js';
export { PredicateIndex, onePerPredicate } from './predicate-index.js';
export { relevantRules } from './relevance.js';
export { describeAnalysis, ruleProperties, type RuleProperty } from './report.js';
export { ruleName } from './rule-name.js';
export { checkSafety } from './safety.js';
export { splitRules, type Split } from './split.js';
export { unrewritable, type Verdict } from './termination.js';
export { computedVariable } from './assignments.js';
export { witnessesFor } from './witnesses.js';
