import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-sse';

const PATIENCE_MS = 60_000;

function bearer(token?: string): Record<string, string> {
  return token ? { authorization: `Bearer ${token}` } : {};
}

/** Waits until `read` gives the expected value, and fails with the last difference. */
export async function eventually<T>(read: () => T | Promise<T>, expected: T) {
  for (const end = Date.now() + PATIENCE_MS; ; await sleep(15)) {
    const actual = await read();
    try {
      return assert.deepEqual(actual, expected);
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

export type Stream = ReturnType<typeof subscribe>;

/** A subscription through the reference client of the protocol. `events` holds all that has arrived. */
export function subscribe(gateway: { url: string }, query: string, variables = {}, token?: string) {
  const events: any[] = [];
  let taken = 0;
  const stream = {
    events,
    ended: false as boolean | Error,
    /** The first event that has not been taken yet. */
    async next() {
      await eventually(() => events.length > taken || stream.ended, true);
      return events[taken++];
    },
    close: createClient({ url: `${gateway.url}/graphql`, headers: bearer(token), retryAttempts: 0 }).subscribe(
      { query, variables },
      {
        next: (event) => void events.push(event),
        error: (error) => void (stream.ended = error as Error),
        complete: () => void (stream.ended = true),
      },
    ),
  };
  return stream;
}

/** Each sample of /metrics, by its name and labels as they are written there. */
export async function readMetrics(gateway: { url: string }, token?: string) {
  const text = await (await fetch(`${gateway.url}/metrics`, { headers: bearer(token) })).text();
  const samples = [...text.matchAll(/^bering_(\S+) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, name, value]) => [name!, Number(value)])) as Record<string, number>;
}
