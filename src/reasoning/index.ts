export { analyse, checkSafety, describeAnalysis, relevantRules, ruleName } from './analysis/index.js';
export { COMPARED_VIOLATIONS, describeViolation, firstNew, refusal, type ViolationInfo } from './constraints/index.js';
export * from './descriptions/index.js';
export { includesPredicate } from './inputs.js';
export * from './optimisation/index.js';
export { Reasoner } from './reasoner.js';
export type * from './reasoning.js';
export { THING } from './individuals.js';
export { SAME_AS_RULE, sameAsNote } from './same-as.js';
