export * from './connector.js';
export type * from './driver.js';
export * from './values.js';
export type { ServerRowDialect } from './server-rows.js';
