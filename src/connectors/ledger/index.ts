export { PostgresLedger } from './postgres-ledger.js';
export { PostgresText } from './postgres-text.js';
