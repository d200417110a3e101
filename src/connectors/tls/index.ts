export * from './negotiation.js';
export * from './options.js';
export * from './parameters.js';
export * from './settings.js';
