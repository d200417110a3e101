/** All that replicas share beside their stores. */
export interface LedgerPage {
  /** Goes up by one with each edit. */
  readonly step: number;
  /** The change that is promised and may not have reached every store, as JSON. */
  readonly change: string | null;
  /** The rules that mutations added, as JSON. */
  readonly rules: string;
  /** Whether a restore has begun and not ended. */
  readonly restoring: boolean;
}

export type LedgerEdit = Partial<Omit<LedgerPage, 'step'>>;

/** One replica's link to the database through which replicas agree. A call that fails throws STORE_UNAVAILABLE. */
export interface Ledger {
  /** Records that this replica has taken in `step` and is alive for `leaseMs`. Then gives the page, if it is another. */
  renew(step: number, leaseMs: number): Promise<LedgerPage | undefined>;
  /** Hears when another replica has edited the page. It may miss some. */
  listen(listener: () => void): void;
  /** Waits until no other replica writes. The lock ends with this process. */
  lock(): Promise<void>;
  unlock(): Promise<void>;
  /** Under the lock: makes the page that follows `step`, durably. If it throws, that may still have happened. */
  edit(step: number, edit: LedgerEdit): Promise<void>;
  /** Under the lock: whether another replica that is alive has yet to take in `step`. Throws if the lock was lost. */
  isAwaited(step: number): Promise<boolean>;
  /** Gives up the lease. */
  close(): Promise<void>;
}
