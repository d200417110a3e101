export { FORMAT_TABLE } from './catalog.js';
export type { Encoding } from './layout.js';
export { ManagedTables } from './managed-tables.js';
