import { setTimeout as sleep } from 'node:timers/promises';
import { Deadline } from '../../store/index.js';

/** A turn of the event loop that takes this long has served somebody. */
const BUSY_MS = 0.5;
const REST_MS = 40;

/** The pace of work that nobody waits for. While others use the thread, it takes about a tenth of it. */
export class BackgroundPace extends Deadline {
  isAwaited: boolean = false;

  override async pause(): Promise<void> {
    const start = performance.now();
    await super.pause();
    if (this.isAwaited || performance.now() - start < BUSY_MS) return;
    await sleep(REST_MS);
    // Starts a new slice.
    await super.pause();
  }
}
