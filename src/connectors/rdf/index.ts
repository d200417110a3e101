export * from './layout.js';
export * from './patterns.js';
export * from './terms.js';
