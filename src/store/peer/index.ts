export * from './identity.js';
export * from './protocol.js';
export * from './trail.js';
export * from './wire-terms.js';
