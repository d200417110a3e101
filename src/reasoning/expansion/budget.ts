import type { Deadline } from '../../store/index.js';

/** A computation that yields after each small step, so that whoever runs it decides when to pause and when to give up. */
export type Work<T> = Generator<undefined, T, undefined>;

/** Reading the clock costs more than a step. */
const STEPS_PER_LOOK = 64;

/** The result, or undefined if it takes more steps than these. Other requests run meanwhile. */
export async function runSteps<T>(work: Work<T>, steps: number, deadline: Deadline): Promise<T | undefined> {
  for (let step = 0; step < steps; step++) {
    if (step % STEPS_PER_LOOK === 0) await deadline.pause();
    const { done, value } = work.next();
    if (done) return value;
  }
  return undefined;
}

/** An ordinary job ends within these steps. They may take longer than the time given, as they do in a cold process. */
const ORDINARY_STEPS = 6000;
const OVERTIME = 5;

/** The result, or undefined if it takes too long. It holds the thread, so it is for a few milliseconds. */
export function runFor<T>(work: Work<T>, milliseconds: number): T | undefined {
  const start = performance.now();
  for (let step = 0; performance.now() - start < milliseconds * (step < ORDINARY_STEPS ? OVERTIME : 1); step++) {
    const { done, value } = work.next();
    if (done) return value;
  }
  return undefined;
}
