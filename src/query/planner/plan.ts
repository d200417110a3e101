import type { Atom, Expression, Variable } from '../../logic/index.js';
import type { Reader } from '../../store/index.js';
import type { Method } from '../run.js';

/** Enumerates or checks one atom. */
export interface AtomPlan {
  readonly kind: 'atom';
  readonly atom: Atom;
  readonly rowsPerKey: number;
  readonly estimatedRows: number;
  /** `likely` when reading the relation once looks cheaper than probing it, and `sure` when that rests on no guess. */
  readonly scan: 'unlikely' | 'likely' | 'sure';
}

/** Connected atoms of one store as one query of its own, with the steps to take if it declines. */
export interface NativePlan {
  readonly kind: 'native';
  readonly atoms: readonly Atom[];
  readonly estimatedRows: number;
  readonly fallback: readonly AtomPlan[];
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
}

/** What the planner works from. */
export interface CostModel {
  readers(atom: Atom): readonly Reader[];
  /** The rows for each key that an earlier run found, by `observationKey`. They overrule the bids. */
  readonly observed: ReadonlyMap<string, number>;
}
