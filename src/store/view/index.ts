/**
 * The database-neutral half of a view. A connector learns which columns the query returns, calls `defineView`, and
 * supplies a `ViewSource`. Then `enumerateView` and `checkView` are its reads, and it bids only where `boundColumns`
 * is defined.
 */
export * from './native/index.js';
export { columnReference } from './pattern.js';
export * from './read-view.js';
export { isTyped, naturalTerm, spellingOfValue, valuesOf, valuesSpelled } from './source-value.js';
export type { SourceRow, SourceValue, TypedValue } from './source-value.js';
export type * from './source.js';
export { NATURAL_SHAPE, parseTemplate, type Reading, type Template } from './template.js';
export * from './view.js';
