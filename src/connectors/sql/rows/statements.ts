import type { SourceRow } from '../../../store/view/index.js';
import type { Sql } from '../database.js';
import type { Assignments, RowColumn, RowDialect, RowSession, RowTable } from './row-database.js';

/** `noValues` is how the database asks for a row of defaults alone. */
export function insertStatement(
  dialect: RowDialect,
  table: RowTable,
  values: Assignments,
  noValues: string = 'DEFAULT VALUES',
): Sql {
  const assigned = [...values.values()];
  return (bind) =>
    assigned.length
      ? `INSERT INTO ${table.written} (${assigned.map(([{ written }]) => written).join(', ')})
         VALUES (${assigned.map(([column, value]) => dialect.value(value, column, bind)).join(', ')})`
      : `INSERT INTO ${table.written} ${noValues}`;
}

export async function insertReturning(
  session: RowSession,
  insert: Sql,
  key: readonly RowColumn[],
): Promise<SourceRow | undefined> {
  return (await session.rows((bind) => `${insert(bind)} RETURNING ${key.map(({ written }) => written).join(', ')}`))[0];
}

export function updateStatement(dialect: RowDialect, table: RowTable, values: Assignments, where: Sql): Sql {
  return (bind) => {
    const settings = [...values.values()].map(
      ([column, value]) => `${column.written} = ${dialect.value(value, column, bind)}`,
    );
    return `UPDATE ${table.written} SET ${settings.join(', ')} WHERE ${where(bind)}`;
  };
}
