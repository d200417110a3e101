import { BeringError, storeUnavailable, type Atom, type Predicate, type Term } from '../logic/index.js';
import type { Deadline } from './deadline.js';

/**
 * Throws if this gateway may no longer write, as when another replica has taken over. A store calls it once it holds
 * its own write lock, so whoever takes over later finds this write either made or dropped, and never still to come.
 */
export type Fence = () => Promise<void>;

/** The store is well, and will not take this write however often it is sent. Any error but STORE_UNAVAILABLE counts as one. */
export function writeRefused(store: string, reason: string): BeringError {
  return new BeringError('BAD_INPUT', `Store "${store}" refused the write: ${reason}`, { store });
}

/** An outage of writes alone: the store answers queries, and takes the write once there is room. */
export class StoreFull extends BeringError {
  constructor(store: string, reason: string) {
    const { code, message, details } = storeUnavailable(store, reason);
    super(code, message, details);
  }
}

/** Ties a transaction on the user's rows to a journal entry. The database keeps the last one of each journal. */
export interface CommitMarker {
  readonly journal: string;
  readonly change: string;
}

/** Stands for a row in the atoms that describe it, until the database has given it a key. */
export const NEW_ROW: Term = '<urn:bering:new-row>';

/** What a transaction has changed so far. */
export interface RowFootprint {
  /** The views that may read other atoms now. */
  readonly predicates: readonly Predicate[];
  /** Each atom that was added or removed mentions one of these, unless its view is opaque. */
  readonly terms: readonly Term[];
  /** Those of the views whose changes cannot be traced, as when triggers or cascades reach them. */
  readonly opaque: readonly Predicate[];
}

/**
 * One native transaction on the user's own rows, in terms of the store's views. A class is a unary view, and `subject`
 * one of its members. A row that the database turns down gives CONSTRAINT_VIOLATED.
 */
export interface RowTransaction {
  /** True if no other write can reach the store meanwhile, so that `Store.write` joins this transaction and commits it. */
  readonly isExclusive: boolean;
  /** Keeps every other client from changing the row until this transaction ends. False if there is no such row. */
  lock(type: Predicate, subject: Term): Promise<boolean>;
  /**
   * `properties` are atoms of views about `subject`, which may be NEW_ROW. The `cleared` views get no value, not even a
   * default. Gives the member that the row became.
   */
  insert(type: Predicate, subject: Term, properties: readonly Atom[], cleared: readonly Predicate[]): Promise<Term>;
  /** Makes the views lose and gain these binary atoms. */
  update(add: readonly Atom[], remove: readonly Atom[]): Promise<void>;
  /** Takes the row's values and its rows in link tables with it. Foreign keys do what the database says. */
  delete(type: Predicate, subject: Term): Promise<void>;
  footprint(): Promise<RowFootprint>;
  /** Records the marker within the transaction. */
  mark(marker: CommitMarker): Promise<void>;
  /** After STORE_UNAVAILABLE it is not known whether it committed. After any other error it has not. */
  commit(): Promise<void>;
  /** Rolls back what is not committed, and frees the connection. Never rejects. */
  close(): Promise<void>;
}

/** Changes the data behind a store's views. */
export interface RowWriter {
  /** Until the transaction is closed, reads of the store's views under this deadline are made within it. */
  begin(deadline: Deadline): Promise<RowTransaction>;
  /** Waits for the transaction that holds the marker, if it is still open. */
  hasCommitted(marker: CommitMarker): Promise<boolean>;
  /** What the database would not let this writer do, as sentences. It changes nothing. */
  missingRights(): Promise<string[]>;
}
