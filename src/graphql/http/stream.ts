import { once } from 'node:events';
import { limitExceeded, type Limits } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import type { Exchange } from './exchange.js';

/** Sends a reply of any length. It may take any time, as long as the client keeps reading. */
export async function sendStream(
  { response }: Exchange,
  type: string,
  limits: Limits,
  pieces: (deadline: Deadline) => AsyncIterable<string>,
): Promise<void> {
  const deadline = new Deadline();
  response.on('close', () => deadline.cancel());
  response.setHeader('Content-Type', type);
  for await (const text of pieces(deadline)) {
    if (response.write(text)) continue;
    // A long read can hold back removals from its predicate, so a client that stalls is cut off.
    const stalled = limitExceeded('limits.storeTimeoutMs', 'The client stopped reading');
    const timer = setTimeout(() => deadline.cancel(stalled), limits.storeTimeoutMs);
    await deadline.race(once(response, 'drain')).finally(() => clearTimeout(timer));
  }
  response.end();
}
