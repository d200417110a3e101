import type { ServerResponse } from 'node:http';

const CHECK_MS = 60_000;

/** Closes a stream that stays full from one check to the next. A socket time-out would not do: Yoga turns it off. */
export function closeIfStalled(response: ServerResponse): void {
  let wasFull = false;
  const timer = setInterval(() => {
    if (wasFull) response.destroy();
    wasFull = response.writableNeedDrain;
  }, CHECK_MS);
  response.on('drain', () => (wasFull = false)).on('close', () => clearInterval(timer));
}
