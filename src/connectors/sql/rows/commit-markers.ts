import { BeringError, hasCode } from '../../../logic/index.js';
import { Deadline, type CommitMarker } from '../../../store/index.js';
import type { RowDatabase, RowSession } from './row-database.js';

export const MARKER_TABLE = 'bering_commits';

/** One row for each journal, with the last change whose rows and managed atoms were committed together. */
export class CommitMarkers {
  constructor(private readonly database: RowDatabase) {}

  async mark(session: RowSession, { journal, change }: CommitMarker): Promise<void> {
    const update = (): Promise<number> =>
      session.run(
        (bind) => `UPDATE ${MARKER_TABLE} SET last_change = ${bind(change)} WHERE journal = ${bind(journal)}`,
      );
    if ((await this.exists(session)) && (await update())) return;
    // The row is committed beforehand, so that recovery finds something to wait on. MySQL would also commit at a CREATE.
    await (this.database.isExclusive
      ? this.prepare(session, journal)
      : this.apart(async (other) => {
          await this.prepare(other, journal);
          await other.commit();
        }));
    await update();
  }

  hasCommitted({ journal, change }: CommitMarker): Promise<boolean> {
    return this.apart(async (session) => {
      if (!(await this.exists(session))) return false;
      const { locking } = this.database.dialect;
      const [row] = await session.rows(
        (bind) => `SELECT last_change FROM ${MARKER_TABLE} WHERE journal = ${bind(journal)} ${locking}`,
      );
      return row?.[0] === change;
    });
  }

  private async exists(session: RowSession): Promise<boolean> {
    return (await session.rows(() => this.database.dialect.findTable(MARKER_TABLE))).length > 0;
  }

  private async prepare(session: RowSession, journal: string): Promise<void> {
    const columns = 'journal varchar(64) NOT NULL PRIMARY KEY, last_change varchar(64) NOT NULL';
    const create = `CREATE TABLE ${MARKER_TABLE} (${columns}) ${this.database.dialect.tableOptions ?? ''}`.trim();
    if (!(await this.exists(session)))
      await session
        .run(() => create)
        .catch((error: unknown) => {
          if (!hasCode(error, 'BAD_INPUT')) throw error;
          const message = `Nothing was changed. A change of rows and managed atoms together needs a table there: ${create}. ${error.message}`;
          throw new BeringError('BAD_INPUT', message, error.details);
        });
    await session.run((bind) => `INSERT INTO ${MARKER_TABLE} VALUES (${bind(journal)}, '')`);
  }

  private async apart<T>(work: (session: RowSession) => Promise<T>): Promise<T> {
    const session = await this.database.begin(new Deadline());
    return work(session).finally(() => session.close());
  }
}
