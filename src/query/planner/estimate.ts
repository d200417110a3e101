import { atomText, isVariable, predicateOf, variablesOf, type Atom, type Variable } from '../../logic/index.js';
import { MAX_BATCH, type Bid } from '../../store/index.js';
import { bidOf } from '../relation.js';
import type { AtomPlan, CostModel } from './plan.js';

/** Our own work in microseconds: putting a row into a hash table, looking a key up, and passing a row on. */
const HASH_COST = 0.25;
const LOOKUP_COST = 0.08;
const CARRY_COST = 0.04;

const NOTHING_BOUND: ReadonlySet<Variable> = new Set();

/** The state of a plan after some of its steps. */
export interface Progress {
  readonly bound: ReadonlySet<Variable>;
  readonly rows: number;
  readonly cost: number;
  /** Whether `rows` rests on the average for a key, which skewed data can put far off. */
  readonly guessed: boolean;
}

export function boundPositions(atom: Atom, bound: { has(variable: Variable): boolean } = NOTHING_BOUND): number[] {
  const positions: number[] = [];
  atom.terms.forEach((term, position) => (!isVariable(term) || bound.has(term)) && positions.push(position));
  return positions;
}

export function observationKey(atom: Atom, positions: readonly number[]): string {
  return `${atomText(atom)} ${positions.join()}`;
}

export function probeCost(bid: Bid, keys: number): number {
  return bid.callCost * Math.ceil(keys / MAX_BATCH) + keys * (bid.keyCost + LOOKUP_COST + bid.rows * bid.rowCost);
}

/** The cost of reading all that fits the atom's constants into a hash table. */
export function scanCost(bid: Bid | undefined): number {
  return bid ? probeCost(bid, 1) + bid.rows * HASH_COST : Infinity;
}

export function bidFor(atom: Atom, bound: ReadonlySet<Variable>, costModel: CostModel): Bid | undefined {
  const positions = boundPositions(atom, bound);
  const bid = bidOf(costModel.readers(atom), predicateOf(atom), positions);
  const rows = costModel.observed.size ? costModel.observed.get(observationKey(atom, positions)) : undefined;
  return bid && rows !== undefined ? { ...bid, rows } : bid;
}

export function wholeBid(atom: Atom, costModel: CostModel): Bid | undefined {
  return bidFor(atom, NOTHING_BOUND, costModel);
}

/** The atom as the next step; undefined if a store needs more of it bound. */
export function estimateAtom(
  atom: Atom,
  before: Progress,
  costModel: CostModel,
): { step: AtomPlan; after: Progress } | undefined {
  const bid = bidFor(atom, before.bound, costModel);
  if (!bid) return undefined;
  const keyed = atom.terms.some((term) => before.bound.has(term));
  const probing = probeCost(bid, keyed ? Math.max(1, before.rows) : 1);
  const scanning = keyed ? scanCost(wholeBid(atom, costModel)) + before.rows * LOOKUP_COST : Infinity;
  const rows = before.rows * bid.rows;
  const scan = scanning >= probing ? 'unlikely' : before.guessed ? 'likely' : 'sure';
  return {
    step: { kind: 'atom', atom, rowsPerKey: bid.rows, estimatedRows: rows, scan },
    after: {
      bound: new Set([...before.bound, ...variablesOf([atom])]),
      rows,
      cost: before.cost + Math.min(probing, scanning) + rows * CARRY_COST * (before.bound.size + 1),
      guessed: before.guessed || boundPositions(atom, before.bound).length > 0,
    },
  };
}
