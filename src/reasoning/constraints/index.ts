/** Constraints, and equality rules that would equate what cannot be equal: finding violations, and refusing new ones. */
export { checksOf, type Check } from './check.js';
export { Consistency } from './consistency.js';
export { COMPARED_VIOLATIONS, validateChange } from './validation.js';
export { ViolationSearch } from './violations.js';
export { describeViolation, firstNew, refusal, type ViolationInfo } from './wording.js';
