export type { ChangeMark } from './change-mark.js';
export type * from './connector.js';
export * from './deadline.js';
export type * from './ledger.js';
export * from './process-lock.js';
export * from './record-log.js';
export * from './store.js';
export * from './tuples.js';
export * from './writing.js';
