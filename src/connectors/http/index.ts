export * from './client.js';
export * from './settings.js';
