export * from './client.js';
export * from './settings.js';
export * from './transport.js';
