export * from './listing.js';
export * from './misfits.js';
export * from './session.js';
