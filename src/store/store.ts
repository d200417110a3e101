import type { Atom, Predicate, Rule, Term, Variable } from '../logic/index.js';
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
}

export interface JoinRequest {
  /** Connected atoms, with constants and variables. */
  readonly atoms: readonly Atom[];
  readonly bound: readonly Variable[];
  /** Any number of distinct rows, with a column for each bound variable. */
  readonly keys: Tuples;
  /** The other variables that the caller needs. Rows may repeat only if some are left out. */
  readonly outputs: readonly Variable[];
  readonly wanted?: number | undefined;
}

/** Rows that a call found: a column for each free position (or output), and for each row the index of the key that it fits. */
export interface Matches extends Tuples {
  readonly keyRows: readonly number[];
}

export interface FirstMembersRequest {
  /** A unary predicate. */
  readonly members: Predicate;
  /** A binary predicate whose values give the order, with no value least and ties by ascending member. By default the members do. */
  readonly by: Predicate | undefined;
  readonly descending: boolean;
  readonly count: number;
  /** Whether to count all the members too. */
  readonly counted: boolean;
}

export interface FirstMembers {
  /** In any order. */
  readonly members: readonly Term[];
  readonly total: number | undefined;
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

/** Thrown before its first batch by a native join that was offered and then cannot keep the meaning. */
export class JoinWithdrawn extends Error {}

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
  /** Optional: answers a join in one native query. Undefined when it cannot with the same meaning. Nothing runs until a batch is asked for. */
  join?(request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> | undefined;
  /** Optional: what a native join of these atoms saves, as lines for the plan. */
  joinNotes?(atoms: readonly Atom[]): readonly string[];
  /** Optional, for views: the members that come first in the order of terms. Undefined when it cannot sort just so. */
  firstMembers?(request: FirstMembersRequest, deadline: Deadline): Promise<FirstMembers | undefined>;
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
