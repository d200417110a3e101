export * from './managed-graph.js';
