import { hasCode } from '../../../logic/index.js';
import type { Database, Session } from '../database.js';
import type { Dialect, TableShape } from '../dialect.js';

const TRIED = new Error('The trial is over');
const PROBE: TableShape = { name: 'bering_probe', columns: { id: 'integer' }, key: ['id'], indexes: [] };

/** A table that is there, and what writes do to it. */
export type Need = readonly [table: string, column: string, verbs: readonly ('INSERT' | 'UPDATE' | 'DELETE')[]];

/** Tries statements that touch no row, each kind in a transaction that is rolled back. */
export async function missingRights(database: Database, dialect: Dialect, needs: readonly Need[]): Promise<string[]> {
  const [create] = dialect.createTable(PROBE) as [string];
  const statements = (verb: string): string[] =>
    needs
      .filter(([, , verbs]) => (verbs as string[]).includes(verb))
      .map(([table, column]) => idle(verb, table, column));
  const trials: [string, string[]][] = [
    ['create tables', [dialect.rehearse?.(create) ?? create]],
    ['insert atoms', statements('INSERT')],
    ['update its catalog', statements('UPDATE')],
    ['delete atoms', statements('DELETE')],
  ];
  const missing: string[] = [];
  for (const [what, texts] of trials.filter(([, texts]) => texts.length)) {
    const trial = async (session: Session): Promise<never> => {
      for (const text of texts) await session.run(() => text);
      throw TRIED;
    };
    await database.transaction(trial, 0).catch((error: unknown) => {
      if (hasCode(error, 'BAD_INPUT')) missing.push(`Bering cannot ${what}. ${error.message}`);
      else if (error !== TRIED) throw error;
    });
  }
  return missing;
}

/** A statement that needs the right to the verb, and changes no row. */
function idle(verb: string, table: string, column: string): string {
  if (verb === 'INSERT') return `INSERT INTO ${table} SELECT * FROM ${table} WHERE 1 = 0`;
  return verb === 'UPDATE'
    ? `UPDATE ${table} SET ${column} = ${column} WHERE 1 = 0`
    : `DELETE FROM ${table} WHERE 1 = 0`;
}
