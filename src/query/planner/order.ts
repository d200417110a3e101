import {
  atomText,
  badInput,
  boundVariables,
  expressionVariables,
  isVariable,
  predicateOf,
  spellingOf,
  type Atom,
  type Body,
  type Expression,
  type Variable,
} from '../../logic/index.js';
import { bidOf } from '../relation.js';
import { boundPositions, type Progress } from './estimate.js';
import type { CostModel, PlanStep } from './plan.js';
import { placeTests, type Tests } from './tests.js';

/** Atoms that a plan takes in one step. */
export interface Unit {
  readonly atoms: readonly Atom[];
  /** The conditions that its step applies itself. */
  readonly conditions?: readonly Expression[];
  /** Undefined if it cannot come next. */
  estimate(before: Progress): { step: PlanStep; after: Progress } | undefined;
}

export interface Ordering {
  readonly steps: readonly PlanStep[];
  readonly progress: Progress;
}

interface Draft extends Ordering {
  readonly taken: bigint;
  readonly tests: Tests;
}

/** Roughly the estimates that one search may ask for. Up to seven units it is exhaustive; with many it is greedy. */
const EFFORT = 1800;
/** What a row is taken to cost the steps still to come, in microseconds. */
const OUTLOOK_COST = 1;

/** The cheapest order of the units that a beam search finds, with the body's tests placed between them. */
export function orderUnits(units: readonly Unit[], body: Body, start: Progress, costModel: CostModel): Ordering {
  const eventually = boundVariables(body, start.bound);
  const width = Math.max(1, Math.floor(EFFORT / units.length ** 2));
  const advance = (steps: readonly PlanStep[], taken: bigint, progress: Progress, tests: Tests): Draft => {
    const placed = placeTests(tests, progress, eventually);
    return { steps: [...steps, ...placed.steps], taken, progress: placed.after, tests: placed.left };
  };
  const applied = units.flatMap((unit) => unit.conditions ?? []);
  const conditions = body.conditions.filter((condition) => !applied.includes(condition));
  let beam = [advance([], 0n, start, { ...body, conditions })];
  for (let left = units.length - 1; left >= 0; left--) {
    const outlook = ({ cost, rows }: Progress): number => cost + (left ? rows * OUTLOOK_COST : 0);
    const best = new Map<bigint, Draft>();
    for (const draft of beam) {
      units.forEach((unit, i) => {
        const taken = draft.taken | (1n << BigInt(i));
        const estimate = taken === draft.taken ? undefined : unit.estimate(draft.progress);
        if (!estimate) return;
        const next = advance([...draft.steps, estimate.step], taken, estimate.after, draft.tests);
        if (!best.has(taken) || outlook(next.progress) < outlook(best.get(taken)!.progress)) best.set(taken, next);
      });
    }
    if (!best.size) throw missingInput(body.atoms, beam[0]!.progress.bound, costModel);
    beam = [...best.values()].sort((a, b) => outlook(a.progress) - outlook(b.progress)).slice(0, width);
  }
  const { steps, progress, tests } = beam[0]!;
  const loose = tests.conditions.flatMap(expressionVariables).find((variable) => !progress.bound.has(variable));
  if (loose) throw badInput(`Nothing gives the variable ${spellingOf(loose)} a value`);
  return { steps, progress };
}

/** Names the variables that a view requires and that no order binds first. */
function missingInput(atoms: readonly Atom[], bound: ReadonlySet<Variable>, costModel: CostModel): Error {
  const offered = (atom: Atom, positions: readonly number[]): boolean =>
    bidOf(costModel.readers(atom), predicateOf(atom), positions) !== undefined;
  const atom = atoms.find((atom) => !offered(atom, boundPositions(atom, bound))) ?? atoms[0]!;
  const all = [...atom.terms.keys()];
  const needed = atom.terms.filter(
    (term, position) =>
      isVariable(term) &&
      !bound.has(term) &&
      !offered(
        atom,
        all.filter((other) => other !== position),
      ),
  );
  const names = needed.map(spellingOf).join(' and ');
  return badInput(
    `${atomText(atom)} can be read only when ${names || 'more of it'} is known, and nothing else in the query gives a value first`,
  );
}
