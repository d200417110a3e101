export { PostgresLedger } from './postgres-ledger.js';
