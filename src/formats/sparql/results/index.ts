export type { ResultFormat } from './format.js';
export { GRAPH_FORMATS } from './graphs.js';
export { TABLE_FORMATS } from './tables.js';
