import type { Atom, Expression, Match, Variable } from '../../logic/index.js';
import type { Offer, Reader } from '../../store/index.js';
import type { Method } from '../run.js';

/** Enumerates or checks one atom. */
export interface AtomPlan {
  readonly kind: 'atom';
  readonly atom: Atom;
  /** The atom with its parameters, by which the plan remembers what it found. */
  readonly template?: Atom;
  readonly rowsPerKey: number;
  readonly estimatedRows: number;
  /** `likely` when reading the relation once looks cheaper than probing it, and `sure` when that rests on no guess. */
  readonly scan: 'unlikely' | 'likely' | 'sure';
}

/** Connected atoms of one store as one query of its own, with the steps to take if it declines. */
export interface NativePlan {
  readonly kind: 'native';
  readonly atoms: readonly Atom[];
  readonly conditions: readonly Expression[];
  readonly estimatedRows: number;
  readonly fallback: readonly PlanStep[];
}

/** All atoms at once, by propagation and search. They are read in the order given. */
export interface SearchPlan {
  readonly kind: 'search';
  readonly atoms: readonly Atom[];
  readonly estimatedRows: number;
}

export type PlanStep =
  | AtomPlan
  | NativePlan
  | SearchPlan
  | { readonly kind: 'test'; readonly condition: Expression }
  | { readonly kind: 'assign'; readonly variable: Variable; readonly options: readonly Expression[] }
  | { readonly kind: 'absent'; readonly atoms: readonly Atom[] };

export interface Plan {
  readonly method: Exclude<Method, 'AUTO'>;
  readonly steps: readonly PlanStep[];
  /** Microseconds. */
  readonly cost: number;
  readonly rows: number;
}

/** What the planner works from. */
export interface CostModel {
  readers(atom: Atom): readonly Reader[];
  /** What a store says to a match with parameters, given the values that they first had. */
  offer(owner: Reader, match: Match, given: readonly Variable[]): Offer | undefined;
  /** The rows for each key that an earlier run found, by `observationKey`. They overrule the bids. */
  readonly observed: ReadonlyMap<string, number>;
}
