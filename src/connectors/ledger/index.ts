export { PostgresLedger, type LedgerSettings } from './postgres-ledger.js';
