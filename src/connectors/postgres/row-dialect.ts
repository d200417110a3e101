import { insertReturning, insertStatement, type ServerRowDialect, type TableTraits } from '../sql/index.js';
import { dialect } from './dialect.js';

export const rowDialect: ServerRowDialect = {
  setUp: [],
  // A gateway that has gone silent must not keep its locks.
  begin: (timeoutMs) =>
    `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${Math.ceil(Math.min(2 * timeoutMs, 2 ** 31 - 1))}`,
  // `Connection.run` would keep the statement, and its triggers, from every plan that reads a whole table.
  run: async (connection, sql) =>
    (await connection.rows(/^\s*(?:INSERT|UPDATE|DELETE)/.test(sql) ? `${sql} RETURNING 1` : sql)).length,
  // FOR UPDATE would also hold up those who insert a reference to the row.
  locking: 'FOR NO KEY UPDATE',
  anyValue: 'DEFAULT',
  value: (value, _, bind) => bind(value),
  findTable: dialect.findTable,

  insert: (session, table, values, key) => insertReturning(session, insertStatement(rowDialect, table, values), key),

  async traitsOf(session, { id }): Promise<TableTraits> {
    const passes = (action: string): string =>
      `EXISTS (SELECT FROM pg_constraint WHERE confrelid = c.oid AND ${action} IN ('c', 'n', 'd'))`;
    const [row] = await session.rows(
      () => `SELECT relhasrules OR relhassubclass OR EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal),
        ${passes('confdeltype')}, ${passes('confupdtype')} FROM pg_class c WHERE oid = ${Number(id)}`,
    );
    const [hasTriggers, passesDeletes, passesUpdates] = row as [boolean, boolean, boolean];
    return { hasTriggers, passesDeletes, passesUpdates };
  },
};
