export { checkPolicies, checkRights } from './check-policies.js';
export { explainVisibility, type VisibilityReport } from './explain.js';
export { withheld } from './guarded-transaction.js';
export { changeAs } from './guarded-write.js';
export * from './policy.js';
export { membersOf, readCondition } from './read-policy.js';
export { ViewShapes } from './view-shapes.js';
export type * from './write-grant.js';
