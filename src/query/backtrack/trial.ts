import { BeringError } from '../../logic/index.js';
import { Deadline } from '../../store/index.js';
import type { Batch } from '../batch.js';

/** A plan that has found this many rows is doing real work, and is left to finish. */
const CONVINCING_ROWS = 50_000;
const OVERRUN = new BeringError('CANCELLED', 'The plan took longer than it was allowed');

/** A request's deadline, with an earlier end that stops work only between two calls to a store. */
class Allowance extends Deadline {
  constructor(
    private readonly whole: Deadline,
    public overAt: number,
  ) {
    super();
  }

  override get remainingMs(): number {
    return this.whole.remainingMs;
  }

  override check(): void {
    this.whole.check();
    if (performance.now() > this.overAt) throw OVERRUN;
  }

  override race<T>(work: Promise<T>, abort?: () => void): Promise<T> {
    return this.whole.race(work, abort);
  }
}

/** The rows of `attempt`, or those of `instead` if it overruns. Rows are held back until it is known which. */
export async function* onTrial(
  attempt: (pace: Deadline) => AsyncIterable<Batch>,
  instead: () => AsyncIterable<Batch>,
  { allowedMs, wanted, deadline }: { allowedMs: number; wanted: number | undefined; deadline: Deadline },
): AsyncIterable<Batch> {
  const allowance = new Allowance(deadline, performance.now() + allowedMs);
  const held: Batch[] = [];
  let rows = 0;
  try {
    for await (const batch of attempt(allowance)) {
      held.push(batch);
      if ((rows += batch.size) < Math.min(wanted ?? Infinity, CONVINCING_ROWS)) continue;
      allowance.overAt = Infinity;
      yield* held.splice(0);
    }
  } catch (error) {
    if (error !== OVERRUN) throw error;
    return yield* instead();
  }
  yield* held;
}
