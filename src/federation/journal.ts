import type { CommitMarker } from '../store/index.js';
import type { StoreDelta } from './change.js';

/** A change that some stores may have and others lack. An entry never changes: another takes its place. */
export interface JournalEntry {
  readonly id: string;
  /** When the change began, in ISO 8601. */
  readonly since: string;
  readonly deltas: readonly StoreDelta[];
  /** Set once it is decided to take the change back, and says why. */
  readonly undo?: string | undefined;
  /** For a change that also holds the user's rows: it is made if and only if their transaction commits. */
  readonly marker?: (CommitMarker & { readonly store: string }) | undefined;
}

/** Holds the changes that are unfinished. */
export interface Journal {
  /** Whether other replicas follow it. */
  readonly isShared: boolean;
  /** Whether a restore has begun and not ended. Only a restore can then use the data. */
  readonly isRestoring: boolean;
  /** Tells the listener what the journal holds, and from then on what other replicas do. */
  open(listener: JournalListener): Promise<void>;
  /** Runs work while no other replica writes. The calls below are made only within it. */
  exclusively<T>(work: () => Promise<T>): Promise<T>;
  /** Adds one entry and drops another, as one durable step. If it throws anything but WRITE_PENDING, it did neither. */
  record(begun: JournalEntry | undefined, ended?: JournalEntry): Promise<void>;
  /** Resolves once every replica hides the changes from its readers, so that stores may be written. */
  announce(): Promise<void>;
  /** Throws if another replica may have taken over the writing. */
  fence(): Promise<void>;
  markRestoring(isRestoring: boolean): Promise<void>;
  close(): Promise<void>;
}

/** Takes in changes that this process did not begin. */
export interface JournalListener {
  /** Forgets what it knew: any changes may have been made, and these are unfinished. */
  restart(entries: readonly JournalEntry[]): Promise<void>;
  /** The journal has taken one step, and now holds these. Reads that a new one would disturb are ended within the time. */
  follow(entries: readonly JournalEntry[], withinMs: number): Promise<void>;
}

export const RESTORE_UNFINISHED = 'A restore has not ended, so the data is not whole. If it was cut off, run it again.';

/** Reads a JSON list of entries. Format 1 held one change, as the list of its deltas. */
export function entriesIn(json: string): JournalEntry[] {
  const list = JSON.parse(json) as JournalEntry[] | StoreDelta[];
  if (list.every((item) => 'id' in item)) return list;
  return [{ id: 'format-1', since: new Date().toISOString(), deltas: list as StoreDelta[] }];
}
