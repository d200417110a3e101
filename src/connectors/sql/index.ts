export type * from './database.js';
export * from './dialect.js';
export * from './introspection/index.js';
export * from './managed/index.js';
export * from './sql-store.js';
export * from './views/index.js';
export * from './server/index.js';
export * from './write-fault.js';
export * from './rows/index.js';
