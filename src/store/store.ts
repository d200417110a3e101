import type { Algebra, Predicate, Rule, Term, Variable } from '../logic/index.js';
import type { ChangeMark } from './change-mark.js';
import type { Deadline } from './deadline.js';
import type { AtomBatch, Tuples } from './tuples.js';
import type { Fence, RowWriter } from './writing.js';

/** The most rows that a store puts in one batch. */
export const MAX_BATCH = 16_384;

/** A test on a free position: the operator applied to the term there and `value`. */
export interface PositionFilter {
  readonly position: number;
  readonly operator: '<' | '<=' | '>' | '>=' | 'strstarts' | 'contains';
  readonly value: Term;
}

export interface EnumerateRequest {
  readonly predicate: Predicate;
  /** The positions that the keys fix, ascending. At least one position is left free. */
  readonly bound: readonly number[];
  /** Any number of distinct rows, with a column for each bound position. */
  readonly keys: Tuples;
  /** A hint: the store may drop atoms that surely fail one. The caller tests them again. */
  readonly filters?: readonly PositionFilter[] | undefined;
  /** A hint that the caller may stop after about this many rows, so the first batch should be no larger. */
  readonly wanted?: number | undefined;
  readonly onStatement?: StatementListener | undefined;
}

/** Hears of each native statement. Its text, with marks in place of its values, is made only if a plan is shown. */
export type StatementListener = (text: () => string) => void;

/** Rows that a call found: a column for each free position (or output), and for each row the index of the key that it fits. */
export interface Matches extends Tuples {
  readonly keyRows: readonly number[];
}

/** What a store expects of a call. Costs are in microseconds. */
export interface Bid {
  /** Atoms found for one key. With every position bound, the chance that the atom is there. */
  readonly rows: number;
  readonly callCost: number;
  readonly keyCost: number;
  readonly rowCost: number;
  /** How many times dearer a native join is than these costs suggest, as when they are those of a cache. */
  readonly joinMarkup?: number;
}

/** Like `Matches`, with null where a variable is unbound. */
export interface Rows {
  readonly size: number;
  readonly columns: readonly (readonly (Term | null)[])[];
  readonly keyRows: readonly number[];
}

export interface OfferRequest {
  /** Any number of distinct rows, with a column for each given variable. */
  readonly keys: Tuples;
  readonly wanted?: number | undefined;
  readonly onStatement?: StatementListener | undefined;
}

/** A store's way to answer a subtree. */
export interface Offer {
  /**
   * False if it may give too much, so that no limit or aggregate can rest on it. A match may then repeat rows, and fail
   * conditions on its visible variables. A lookup on given keys may give any number of rows for a key, which together
   * hold all its values. No other node is inexact. An exact lookup promises that no subject has two values.
   */
  readonly isExact: boolean;
  /** From a database that plans for itself. Without it, the planner weighs the offer against its own joins. */
  readonly estimate?: { readonly rows: number; readonly cost: number } | undefined;
  /** Lines for the plan, such as an index that would help. */
  readonly notes?: readonly string[] | undefined;
  /** A column for each visible variable that is not given. It may throw OfferWithdrawn before its first batch. */
  run(request: OfferRequest, deadline: Deadline): AsyncIterable<Rows>;
}

export interface Declined {
  /** Why, for the plan. */
  readonly declined: string;
  /** True if the store never takes such a tree. */
  readonly isRoutine?: boolean;
}

/** The data turned out to be such that an offer cannot keep the meaning. Its message says why, for the plan. */
export class OfferWithdrawn extends Error {}

/** The reading half of a store: all that the planner and the joins ever see. */
export interface Reader {
  readonly name: string;
  /** True for a reader that only computes or remembers atoms, so that a call to it is no round trip to a store. */
  readonly virtual?: boolean;
  /** Answers at once from what the store already knows. Undefined when it needs more positions bound. */
  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined;
  /**
   * The atoms that fit the keys, each once, in batches of at most MAX_BATCH rows. Work is done as batches are asked
   * for. Writes may run between batches; an atom that they do not touch still comes exactly once.
   */
  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches>;
  /** For each row, whether that atom is there. */
  check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]>;
  /**
   * Optional: whether it can answer a whole subtree over its own predicates, with the `given` variables bound by keys.
   * Nothing runs until a batch is asked for.
   */
  offer?(algebra: Algebra, given: readonly Variable[]): Offer | Declined;
}

export interface BrokenView {
  readonly error: Error;
  /** Undefined if only its query could tell. */
  readonly arity: number | undefined;
}

export interface CatalogEntry extends Predicate {
  /**
   * `managed`: in our encoding, and changed only through Bering. `view`: read in place, and may change at any time.
   * `shared`: plain data that both Bering and others may change.
   */
  readonly source: 'managed' | 'view' | 'shared';
  /** Undefined when counting would be costly. */
  readonly atomCount: number | undefined;
  /** In a store that is another gateway: the ids along the way to each gateway that has some of it. */
  readonly routes?: readonly (readonly string[])[];
}

/** No atom is in both lists. Atoms may repeat, and may be there or be gone already. */
export interface Write {
  readonly add: readonly AtomBatch[];
  readonly remove: readonly AtomBatch[];
}

export interface WriteCounts {
  readonly added: number;
  readonly removed: number;
}

/**
 * A database that holds atoms. One that cannot be reached, or that hangs past its time-out, throws STORE_UNAVAILABLE.
 * A predicate that it does not hold is simply empty.
 */
export interface Store extends Reader {
  readonly kind: string;
  readonly writable: boolean;
  /** Optional: how many atoms a load may put in one write, for a store that gains from very large ones. */
  readonly bulkAtoms?: number | undefined;
  /** Connects if need be, makes sure that the database answers, and brings `holdings` up to date. Cheap to repeat. */
  connect(): Promise<void>;
  /** The views, and the other predicates that have had atoms, as of the last `connect` or `write`. */
  holdings(): readonly CatalogEntry[];
  /** Optional: true while `holdings` may be incomplete, so that it must be asked for a predicate that no store lists. */
  readonly mayHoldMore?: boolean;
  /** Optional: lets a subscription learn of a direct change without running its query. */
  readonly changeMark?: ((deadline: Deadline) => Promise<ChangeMark>) | undefined;
  /** Optional: true if its own atoms are sure to satisfy the rule, so that nobody need read them to see. */
  guarantees?(rule: Rule): boolean;
  /** The views that the last `connect` could not open. They are not among its holdings. */
  readonly brokenViews?: ReadonlyMap<Term, BrokenView> | undefined;
  /** Optional: throws if the store would refuse this write, so that a change can be turned down before any of it is made. */
  admit?(write: Write): void | Promise<void>;
  /** Makes the write in one transaction, durable once it returns. Counts the atoms that really changed. Writes never overlap. */
  write(write: Write, fence?: Fence): Promise<WriteCounts>;
  /** Optional: what the database would not let a write do, as sentences. It changes nothing. */
  missingRights?(): Promise<string[]>;
  /** Present if the config lets typed mutations change the data behind its views. */
  readonly rows?: RowWriter | undefined;
  close(): Promise<void>;
}
