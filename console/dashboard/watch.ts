import { ANSWER_FIELDS, type Client } from '../api/client.js';
import { ApiError, asApiError } from '../api/error.js';
import type { Answers, Tile } from '../api/types.js';

export const TILE_ROWS = 200;
const RETRY_MS = { first: 1000, most: 15_000 };
/** How long one slow feed, or a proxy that holds the stream back, may keep all tiles waiting. */
const SILENCE_MS = 2000;

/** What a tile asks for. Tiles that ask for the same share it. */
export interface Feed {
  readonly query: string;
  readonly counts: boolean;
}

export interface Watcher {
  onResult(feed: Feed, result: Answers | ApiError): void;
  /** True while changes arrive; otherwise why they do not. */
  onLive(live: true | ApiError): void;
}

export function feedOf({ query, view }: Tile): Feed {
  return { query, counts: view === 'NUMBER' };
}

function operationFor(kind: 'query' | 'subscription', feeds: readonly Feed[]): [string, Record<string, string>] {
  const fields = feeds.map(
    ({ counts }, i) =>
      `t${i}: answers(query: $t${i}, first: ${counts ? 1 : TILE_ROWS}) { ${ANSWER_FIELDS} ${counts ? 'count' : ''} }`,
  );
  return [
    `${kind} (${feeds.map((_, i) => `$t${i}: String!`).join(', ')}) { ${fields.join(' ')} }`,
    Object.fromEntries(feeds.map(({ query }, i) => [`t${i}`, query])),
  ];
}

function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => (clearTimeout(timer), signal.removeEventListener('abort', end), resolve());
    const timer = setTimeout(end, signal.aborted ? 0 : milliseconds);
    signal.addEventListener('abort', end);
  });
}

/**
 * Keeps all feeds current until `signal` aborts. They share one stream, because a browser opens only six connections
 * to a host. One failing field spoils that stream for all, so after any trouble each feed is asked alone, and those that
 * fail stay out until they work again.
 */
export async function watch(
  client: Client,
  feeds: readonly Feed[],
  watcher: Watcher,
  signal: AbortSignal,
): Promise<void> {
  let lastFailure: ApiError | undefined;
  async function working(candidates: readonly Feed[], until: AbortSignal): Promise<Feed[]> {
    const results = await Promise.all(
      candidates.map(async (feed) => {
        const [query, variables] = operationFor('query', [feed]);
        const result = await client.request<{ t0: Answers }>(query, variables, until).then(({ t0 }) => t0, asApiError);
        if (result instanceof ApiError) lastFailure = result;
        if (!until.aborted) watcher.onResult(feed, result);
        return result;
      }),
    );
    return candidates.filter((_, i) => !(results[i] instanceof ApiError));
  }

  async function untilOneRecovers(failing: readonly Feed[], until: AbortSignal): Promise<void> {
    do await pause(RETRY_MS.most, until);
    while (!until.aborted && !(await working(failing, until)).length);
  }

  let delay = RETRY_MS.first;
  async function stream(good: readonly Feed[], until: AbortSignal): Promise<void> {
    if (!good.length) throw lastFailure;
    await client.subscribe<Record<string, Answers>>(...operationFor('subscription', good), until, (data) => {
      clearTimeout(silence);
      delay = RETRY_MS.first;
      watcher.onLive(true);
      for (const [i, feed] of good.entries())
        watcher.onResult(feed, data[`t${i}`] ?? new ApiError('No result was sent.'));
    });
    throw new ApiError('The gateway closed the stream.');
  }

  const allAtOnce = new AbortController();
  const silence = setTimeout(() => allAtOnce.abort(), SILENCE_MS);
  await stream(feeds, AbortSignal.any([signal, allAtOnce.signal])).catch(() => undefined);
  while (!signal.aborted) {
    const good = await working(feeds, signal);
    const failing = feeds.filter((feed) => !good.includes(feed));
    const round = new AbortController();
    const until = AbortSignal.any([signal, round.signal]);
    const problem = await Promise.race([stream(good, until), untilOneRecovers(failing, until)]).catch(asApiError);
    round.abort();
    if (!problem || signal.aborted) continue;
    watcher.onLive(problem);
    await pause(delay, signal);
    delay = Math.min(2 * delay, RETRY_MS.most);
  }
}
