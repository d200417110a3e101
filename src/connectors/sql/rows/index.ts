/** Writes to the user's own tables, through the views that read them. */
export type * from './row-database.js';
export { insertReturning, insertStatement } from './statements.js';
export { sqlStore } from './writable-store.js';
