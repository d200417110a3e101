export * from './connector.js';
export type * from './driver.js';
export * from './values.js';
