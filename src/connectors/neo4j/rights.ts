import { BeringError, hasCode } from '../../logic/index.js';
import type { Connection } from './connection.js';

const TRIED = new BeringError('CANCELLED', 'The trial is over');

/** Makes a bare node in a transaction that is rolled back. A label would stay in the database's list of them. */
export function missingRights(connection: Connection): Promise<string[]> {
  return connection
    .write(async (run): Promise<never> => {
      await run({ text: 'CREATE (n) DELETE n' });
      throw TRIED;
    })
    .catch((error: unknown) => {
      if (hasCode(error, 'BAD_INPUT')) return [`Bering cannot create and delete nodes. ${error.message}`];
      return error === TRIED ? [] : Promise.reject(error);
    });
}
