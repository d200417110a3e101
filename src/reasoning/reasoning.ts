import type { Federation } from '../federation/index.js';
import type {
  Algebra,
  Atom,
  Body,
  Constraint,
  Limits,
  Predicate,
  Query,
  Rule,
  Theory,
  Variable,
} from '../logic/index.js';
import type { MemoryBudget, Run } from '../query/index.js';
import type { Store } from '../store/index.js';

export type Strategy = 'AUTO' | 'NONE' | 'FORWARD' | 'REWRITE' | 'BACKWARD';

export interface ReasonerOptions {
  readonly theory: Theory;
  readonly federation: Federation;
  readonly limits: Limits;
  /** The budget of the whole process. Derived atoms that are kept between requests count against it. */
  readonly memory: MemoryBudget;
  /** The predicates that exist for this reasoner's users. By default all. */
  readonly visible?: ((predicate: Predicate) => boolean) | undefined;
  /** Opens a new, empty store that is deleted on close. If given, derived atoms live there. */
  readonly openDiskStore?: (() => Promise<Store>) | undefined;
}

/** What to evaluate in place of a query. Read `complete` and `warnings` after the evaluation, which may change them. */
export interface Prepared {
  readonly algebra: Algebra;
  readonly run: Run;
  readonly complete: boolean;
  readonly warnings: string[];
}

/** A match of a constraint's body, or of an equality rule that equates what cannot be equal. */
export interface Violation {
  readonly constraint: Rule | Constraint;
  readonly atoms: Atom[];
}

export interface Violations {
  readonly violations: Violation[];
  /** False if a budget ran out, so that there may be others. */
  readonly complete: boolean;
  readonly reason?: string | undefined;
}

/** An atom that a store states, or that a rule concludes from the premises. Proofs share their common steps. */
export interface Proof {
  readonly atom: Atom;
  readonly store?: string | undefined;
  readonly rule?: Rule | undefined;
  readonly premises: readonly Proof[];
}

/** Reasoning for one request, on one version of the facts. */
export interface Reasoning {
  /** `given` are the variables that keys will bind. */
  prepare(algebra: Algebra, strategy: Strategy, run: Run, given?: readonly Variable[]): Promise<Prepared>;
  violations(most: number): Promise<Violations>;
  /** A proof for each positive atom of one match of the body for each tuple of `each`; undefined if it has none. */
  prove(body: Body, each?: readonly Variable[]): Promise<Proof[] | undefined>;
  /** The minimal union of queries that needs no rules. */
  rewrite(query: Query): Promise<Query[]>;
  close(): void;
}
