import type { Term } from '../../logic/index.js';

/** For each query, the milliseconds that it takes; Infinity if it fails. */
export type Timing = readonly number[];

export interface Evidence<Store> {
  readonly current: Timing;
  /** With all predicates in that store. */
  readonly whole: ReadonlyMap<Store, Timing>;
  /** For each query, the movable predicates that it reads. */
  readonly reads: readonly (readonly Term[])[];
}

/** Measures two placements side by side. Predicates that a placement does not name stay where they are. */
export type Duel<Store> = (a: ReadonlyMap<Term, Store>, b: ReadonlyMap<Term, Store>) => Promise<[Timing, Timing]>;

/** A move must save this share of the time, and this much in all. Less is within the noise of a measurement. */
const MIN_SHARE = 0.15;
const MIN_MS = 1;
const MAX_DUELS = 12;

/**
 * Tries all in the best store, and then each query's predicates in that query's best store, the largest gains first.
 * A placement is taken only if it wins when measured, since a join across stores may cost more than its parts.
 */
export async function recommend<Store>(evidence: Evidence<Store>, duel: Duel<Store>): Promise<Map<Term, Store>> {
  const { current, whole, reads } = evidence;
  let best = new Map<Term, Store>();
  let timing = current;
  let duels = 0;
  const attempt = async (names: readonly Term[], store: Store): Promise<void> => {
    if (names.every((name) => best.get(name) === store) || duels++ >= MAX_DUELS) return;
    const challenger = new Map([...best, ...names.map((name) => [name, store] as const)]);
    const [held, challenged] = await duel(best, challenger);
    if (beats(challenged, held)) [best, timing] = [challenger, challenged];
  };
  const [overall] = [...whole].filter(([, times]) => beats(times, current)).sort(([, a], [, b]) => compare(a, b));
  if (overall) await attempt([...new Set(reads.flat())], overall[0]);

  const gains = reads.flatMap((names, query) => {
    const [fastest] = [...whole].sort(([, a], [, b]) => compare([a[query]!], [b[query]!]));
    return fastest && fastest[1][query]! < Infinity
      ? [{ names, query, store: fastest[0], time: fastest[1][query]! }]
      : [];
  });
  const gain = ({ query, time }: (typeof gains)[number]): number => Math.min(timing[query]! - time, Number.MAX_VALUE);
  for (const one of gains.sort((a, b) => gain(b) - gain(a)))
    if (beats(timing.with(one.query, one.time), timing)) await attempt(one.names, one.store);
  return best;
}

export function totalOf(timing: Timing): number {
  return timing.reduce((sum, time) => sum + (time < Infinity ? time : 0), 0);
}

function failuresIn(timing: Timing): number {
  return timing.filter((time) => time === Infinity).length;
}

function compare(a: Timing, b: Timing): number {
  return failuresIn(a) - failuresIn(b) || totalOf(a) - totalOf(b);
}

/** A placement may not lose a query that the other answers, and wins by answering one more. */
export function beats(challenger: Timing, holder: Timing): boolean {
  if (challenger.some((time, query) => time === Infinity && holder[query] !== Infinity)) return false;
  const saved = totalOf(holder) - totalOf(challenger);
  return failuresIn(challenger) < failuresIn(holder) || saved >= Math.max(MIN_MS, MIN_SHARE * totalOf(holder));
}
