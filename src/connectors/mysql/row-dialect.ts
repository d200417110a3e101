import { badInput } from '../../logic/index.js';
import type { SourceRow, SourceValue } from '../../store/view/index.js';
import {
  insertReturning,
  insertStatement,
  type Assignments,
  type RowColumn,
  type RowSession,
  type RowTable,
  type ServerRowDialect,
  type TableTraits,
} from '../sql/index.js';
import { dialect, literal } from './dialect.js';

const NO_VALUES = '() VALUES ()';

export const rowDialect: ServerRowDialect = {
  setUp: [
    // A condition must see the row as it is once it is locked, and no value may be cut to fit.
    'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
    "SET SESSION sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')",
  ],
  begin: () => 'START TRANSACTION',
  run: (connection, sql) => connection.run(sql),
  locking: 'FOR UPDATE',
  anyValue: 'NULL',
  value: (value, _, bind) => bind(value),
  findTable: dialect.findTable,
  tableOptions: 'ENGINE = InnoDB',

  async insert(session, table, values, key): Promise<SourceRow | undefined> {
    const [[version] = []] = await session.rows(() => 'SELECT VERSION()');
    if (/MariaDB/i.test(String(version)))
      return insertReturning(session, insertStatement(rowDialect, table, values, NO_VALUES), key);
    return insertWithoutReturning(session, table, values, key);
  },

  async traitsOf(session, table): Promise<TableTraits> {
    const [schema, name] = nameOf(table);
    const passes = (rule: string): string => `EXISTS (SELECT 1 FROM information_schema.referential_constraints
      WHERE unique_constraint_schema = ${schema} AND referenced_table_name = ${name} AND ${rule} NOT IN ('RESTRICT', 'NO ACTION'))`;
    const [[triggers, deletes, updates, engine, transactions] = []] = await session.rows(
      () => `SELECT EXISTS (SELECT 1 FROM information_schema.triggers WHERE event_object_schema = ${schema} AND event_object_table = ${name}),
        ${passes('delete_rule')}, ${passes('update_rule')}, t.engine, e.transactions
        FROM information_schema.tables t JOIN information_schema.engines e ON e.engine = t.engine
        WHERE table_schema = ${schema} AND table_name = ${name}`,
    );
    return {
      hasTriggers: Number(triggers) === 1,
      passesDeletes: Number(deletes) === 1,
      passesUpdates: Number(updates) === 1,
      notTransactional:
        transactions === 'YES'
          ? undefined
          : `${table.written} has the engine ${engine}, which cannot roll a change back.`,
    };
  },
};

/** Oracle's MySQL tells only a number that it counted up, so any other default of a key is worked out beforehand. */
async function insertWithoutReturning(
  session: RowSession,
  table: RowTable,
  given: Assignments,
  key: readonly RowColumn[],
): Promise<SourceRow> {
  const values = new Map(given);
  const [schema, name] = nameOf(table);
  for (const column of key.filter(({ id }) => (values.get(id)?.[1] ?? null) === null)) {
    const [[fallback, extra] = []] = await session.rows(
      () => `SELECT CAST(column_default AS CHAR), CAST(extra AS CHAR) FROM information_schema.columns
        WHERE table_schema = ${schema} AND table_name = ${name} AND LOWER(column_name) = ${literal(column.id)}`,
    );
    values.delete(column.id);
    if (/auto_increment/.test(String(extra))) continue;
    if (typeof fallback !== 'string')
      throw badInput(`A new row of ${table.written} needs a value for ${column.written}`);
    const expression = /DEFAULT_GENERATED/.test(String(extra)) ? fallback.replace(/\\(.)/gs, '$1') : literal(fallback);
    values.set(column.id, [column, (await session.rows(() => `SELECT ${expression}`))[0]![0] as SourceValue]);
  }
  await session.run(insertStatement(rowDialect, table, values, NO_VALUES));
  const [[counted] = []] = key.every(({ id }) => values.has(id))
    ? []
    : await session.rows(() => 'SELECT LAST_INSERT_ID()');
  return key.map(({ id }) => values.get(id)?.[1] ?? counted!);
}

/** The table's schema and name, as literals. */
function nameOf({ id }: RowTable): string[] {
  return (JSON.parse(id) as string[]).map(literal);
}
