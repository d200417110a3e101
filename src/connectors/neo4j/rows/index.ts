export { WritableNeo4jStore } from './writable-store.js';
