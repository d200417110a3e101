/** What a connector tells `init` about a user's database. Its folder exports an `Introspection` as `introspection`. */
export type * from './graph.js';
export * from './inquiry.js';
export type * from './introspection.js';
export * from './rows.js';
export * from './tables.js';
export * from './values.js';
