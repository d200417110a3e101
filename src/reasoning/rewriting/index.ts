/**
 * Turns a query and rules into a union of queries that needs no rules. `rewrite` gives the minimal union, to show;
 * `rewriteCompactly` gives the form to evaluate. Both take the whole rule set and pick what bears on the query.
 *
 * Comparisons travel along, and one other than `=` between terms is never true of a term that a rule invents. A negation
 * in the query, or a relevant rule with a negation or an equality in its head, is a BAD_INPUT that names it.
 */
export { rewrite, rewriteCompactly, type CompactRewriting, type RewriteOptions, type Rewriting } from './rewrite.js';
export { rewriteAlgebra, type RewrittenAlgebra } from './algebra.js';
export { withAlternatives } from './alternatives.js';
