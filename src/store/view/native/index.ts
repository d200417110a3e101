/**
 * Push-down for views. A subtree of the algebra becomes one select, in terms that SQL and Cypher share. A connector
 * supplies its views as projections of relations, a `Domain` for each type, and the `Syntax` that prints a select.
 */
export { leadsIndex } from './access-paths.js';
export * from './catalog.js';
export { familyOf, familyUnder } from './comparisons.js';
export { allOf, anyOf } from './connectives.js';
export { determined, keysAt } from './keys.js';
export * from './offer.js';
export type * from './select.js';
