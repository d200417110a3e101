export * from './cypher-views.js';
