import type { StoreHandle } from '../../federation/index.js';
import type { Term } from '../../logic/index.js';
import type { Config } from '../../app/config/index.js';
import { shortName } from '../move/placement.js';
import { counterpartOf, newStoreFor, type Candidate, type Share } from './candidates.js';
import { duration, type Advice } from './comparison.js';
import { hasRun, type Cell } from './measure.js';
import { beats, recommend, totalOf, type Duel, type Timing } from './recommend.js';

export interface Findings {
  readonly config: Config;
  readonly handles: readonly StoreHandle[];
  /** What was copied from writable stores alone, and so can move. */
  readonly movable: readonly Share[];
  /** For each query, its cell by AUTO. */
  readonly current: readonly Cell[];
  readonly whole: ReadonlyMap<Candidate, readonly Cell[]>;
}

export function timingOf(cells: readonly Cell[]): Timing {
  return cells.map((cell) => (hasRun(cell) ? cell.milliseconds : Infinity));
}

/** One more store to look after is worth it only if it is clearly faster than those that the user has. */
function withHandicap(milliseconds: number): number {
  return milliseconds * 1.25 + 0.25;
}

/** Finds the best placement, and puts it in terms of the user's config. */
export async function advise(findings: Findings, duel: Duel<Candidate>): Promise<Advice> {
  const { config, handles, movable, current, whole } = findings;
  const counterpart = (candidate: Candidate): string | undefined => counterpartOf(candidate, config, handles);
  const sharesOf = (name: Term): Share[] => movable.filter(({ predicate }) => predicate.name === name);
  const needsMove = ([name, candidate]: [Term, Candidate]): boolean =>
    sharesOf(name).some(({ handle }) => handle.name !== counterpart(candidate));
  // A predicate that is already in such a store is measured there: its copy could win only by luck, or by being fresh.
  const real = (assignment: ReadonlyMap<Term, Candidate>): Map<Term, Candidate> =>
    new Map([...assignment].filter(needsMove));

  const isAtHand = ([candidate]: [Candidate, unknown]): boolean => !!(candidate.embedded ?? counterpart(candidate));
  const timings = [...whole].map(([candidate, cells]): [Candidate, Timing] => [candidate, timingOf(cells)]);
  const reads = current.map((_, query) => {
    const cells = [current, ...whole.values()].map((column) => column[query]).filter(hasRun);
    return [...new Set(cells.flatMap(({ read }) => [...read]))].filter((name) => sharesOf(name).length);
  });
  const ranked = timings
    .filter(isAtHand)
    .map(([one, timing]) => [one, counterpart(one) ? timing : timing.map(withHandicap)] as const);
  const evidence = { current: timingOf(current), whole: new Map(ranked), reads };
  const found = real(await recommend(evidence, (a, b) => duel(real(a), real(b))));
  // The search keeps what wins once. A second measurement gives the figures, and must agree.
  const [before, after] = found.size ? await duel(new Map(), found) : [evidence.current, evidence.current];
  const answersMore = after.some((time, query) => time < Infinity && before[query] === Infinity);
  const best = answersMore || totalOf(after) < totalOf(before) ? found : new Map<Term, Candidate>();

  const newStores = new Map(
    [...new Set(best.values())].filter((one) => !counterpart(one)).map((one) => [one, newStoreFor(one, config)]),
  );
  const moves = [...best].map(([predicate, candidate]) => ({
    predicate,
    store: counterpart(candidate) ?? newStores.get(candidate)![0],
  }));
  const remarks = [
    !moves.length
      ? 'Keep the placement as it is: no other was clearly faster.'
      : answersMore
        ? 'With these moves, queries that now fail are answered.'
        : `With these moves the queries took ${duration(totalOf(after))} in all, against ${duration(totalOf(before))} now.`,
    ...[...newStores].map(([{ label }, [name]]) => `The store "${name}" (${label}) is new to the config.`),
    ...timings
      .filter((one) => !isAtHand(one) && [after, ...evidence.whole.values()].every((other) => beats(one[1], other)))
      .map(
        ([{ label, config }]) =>
          `${label} was faster. To have it recommended, add a ${config.kind} store to the config.`,
      ),
  ];
  return {
    placement: { moves, newStores: Object.fromEntries(newStores.values()) },
    moves: moves.map(({ predicate, store }) => {
      const leaving = sharesOf(predicate).filter(({ handle }) => handle.name !== store);
      const from = [...new Set(leaving.map(({ handle }) => handle.name))].join(', ');
      const atoms = leaving.reduce((sum, share) => sum + share.atoms, 0);
      return { predicate: shortName(predicate, config.prefixes), atoms, from, to: store };
    }),
    remarks,
  };
}
