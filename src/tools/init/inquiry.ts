import { loadConnector } from '../../app/connectors.js';
import { DEFAULT_LIMITS, STANDARD_PREFIXES, badInput, hasCode, messageOf } from '../../logic/index.js';
import type { Store, StoreOptions } from '../../store/index.js';
import type { Inquiry, Queryable, QuerySession, Row } from '../../store/introspection/index.js';
import { spellingOfValue } from '../../store/view/index.js';
import type { Survey } from './mapping.js';
import type { Source } from './source.js';

/** Even a sample of a SQL view may need all of its tables read. */
const SAMPLE_TIMEOUT_MS = 30 * 60_000;

type Use = Partial<Pick<StoreOptions, 'views' | 'timeoutMs' | 'readOnly' | 'prefixes'>>;

function optionsOf({ name, baseDir }: Source, use: Use): StoreOptions {
  const timeoutMs = DEFAULT_LIMITS.storeTimeoutMs;
  return { name, baseDir, readOnly: true, views: [], prefixes: STANDARD_PREFIXES, timeoutMs, ...use };
}

async function settingsOf({ kind, settings, label }: Source): Promise<Record<string, unknown>> {
  const { data, error } = (await loadConnector(kind)).settings.safeParse(settings);
  if (error) throw badInput(`${label}: ${error.issues[0]!.message}`);
  return data;
}

/** Opens the source as the store that it will be, for the length of the work. */
export async function withStore<T>(source: Source, use: Use, work: (store: Store) => Promise<T>): Promise<T> {
  const store = (await loadConnector(source.kind)).create(await settingsOf(source), optionsOf(source, use));
  try {
    await store.connect();
    return await work(store);
  } finally {
    await store.close();
  }
}

export async function withInquiry<T>(
  source: Source,
  database: Queryable,
  { note, includes, progress }: Survey,
  work: (inquiry: Inquiry) => Promise<T>,
): Promise<T> {
  const settings = (await settingsOf(source)) as never;
  // A server that does not answer should fail sooner than a sample may take.
  const trial = database.session(settings, optionsOf(source, {}));
  await trial.open().finally(() => trial.close());
  const session = database.session(settings, optionsOf(source, { timeoutMs: SAMPLE_TIMEOUT_MS }));
  const askEach: Inquiry['askEach'] = (task, queries) => {
    let done = 0;
    return inTurns(session, queries, (query) =>
      rowsOf(session, query)
        .catch((error: unknown) => (hasCode(error, 'BAD_INPUT') ? messageOf(error) : Promise.reject(error)))
        .finally(() => progress(task, ++done, queries.length)),
    );
  };
  const ask: Inquiry['ask'] = (queries) => inTurns(session, queries, (query) => rowsOf(session, query));
  try {
    await session.open();
    return await work({ label: source.label, note, includes, ask, askEach });
  } finally {
    await session.close();
  }
}

async function rowsOf(session: QuerySession, query: string): Promise<Row[]> {
  return (await session.rows(query)).map((row) => row.map((value) => (value === null ? '' : spellingOfValue(value))));
}

async function inTurns<T>(
  { concurrency }: QuerySession,
  queries: readonly string[],
  run: (query: string) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  const waiting = queries.entries();
  const work = async (): Promise<void> => {
    for (const [i, query] of waiting) results[i] = await run(query);
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  return results;
}
