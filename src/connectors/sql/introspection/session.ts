import { badInput } from '../../../logic/index.js';
import { Deadline } from '../../../store/index.js';
import type { Location, Queryable, QuerySession } from '../../../store/introspection/index.js';
import type { SourceRow } from '../../../store/view/index.js';
import { QueryRefused, type ViewDatabase } from '../views/index.js';

export function sqlSession(
  database: ViewDatabase,
  life: Pick<QuerySession, 'open' | 'close'>,
  concurrency: number = 3,
): QuerySession {
  return {
    concurrency,
    open: () => life.open(),
    close: () => life.close(),
    async rows(query: string): Promise<SourceRow[]> {
      const sql = (): string => `SELECT * FROM (${query}) q`;
      const batches: (readonly SourceRow[])[] = [];
      try {
        for await (const rows of database.rows(
          { sql, watched: false, expectedRows: 0, wanted: undefined },
          new Deadline(),
        ))
          batches.push(rows);
      } catch (error) {
        throw error instanceof QueryRefused ? badInput(error.message) : error;
      }
      return batches.flat();
    },
  };
}

/** `Queryable.select` for SQL. */
export function selectWith(
  quote: (name: string) => string,
  own: (name: string) => string = quote,
): Queryable['select'] {
  return (from, columns, computed) => {
    const items = columns.map((name) => (computed?.has(name) ? `${computed.get(name)} AS ${quote(name)}` : own(name)));
    return `SELECT ${items.join(', ')} FROM ${from}`;
  };
}

/** For a URL whose path is the name of a database. */
export function databaseAt(url: URL): Location {
  return { settings: { url: url.href }, title: url.pathname.split('/').find(Boolean) };
}
