import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { badInput, messageOf, storeUnavailable } from '../logic/index.js';
import { RecordLog, syncFolder } from '../store/index.js';
import type { StoreDelta } from './change.js';

/** Holds the one change that has been promised and may not have reached every store yet. */
export interface Journal {
  /** Whether a restore has begun and not ended. Only a restore can then use the data. */
  readonly isRestoring: boolean;
  /** Tells the listener what the journal holds, and from then on what other replicas do. */
  open(listener: JournalListener): Promise<void>;
  /** Runs work while no other replica writes. The calls below are made only within it. */
  exclusively<T>(work: () => Promise<T>): Promise<T>;
  /** Once this returns, the change will be made, whatever happens. If it throws anything but WRITE_PENDING, it will not. */
  begin(deltas: readonly StoreDelta[]): Promise<void>;
  /** Resolves once every replica hides the change from its readers, so that stores may be written. */
  announce(): Promise<void>;
  finish(): Promise<void>;
  markRestoring(isRestoring: boolean): Promise<void>;
  close(): Promise<void>;
}

/** Takes in changes that this process did not begin. */
export interface JournalListener {
  /** Forgets what it knew: any changes may have been made, and this one is unfinished. */
  restart(deltas: readonly StoreDelta[] | undefined): Promise<void>;
  /** Reads that the change would disturb are ended within the given time. */
  begun(deltas: readonly StoreDelta[], withinMs: number): Promise<void>;
  finished(): Promise<void>;
}

export const RESTORE_UNFINISHED = 'A restore has not ended, so the data is not whole. If it was cut off, run it again.';

const FORMAT = 'bering-journal 1';

export function hasUnfinishedRestore(dataDir: string): boolean {
  return existsSync(join(dataDir, 'restoring'));
}

export function hasUnfinishedChange(dataDir: string): boolean {
  let found = false;
  const path = join(dataDir, 'journal');
  if (existsSync(path)) RecordLog.open(path, FORMAT, () => (found = true)).close();
  return found;
}

/** The journal of a gateway that runs alone. */
export function openFileJournal(dataDir: string, forRestore: boolean): Journal {
  if (hasUnfinishedRestore(dataDir) && !forRestore) throw badInput(RESTORE_UNFINISHED);
  let left: readonly StoreDelta[] | undefined;
  const log = RecordLog.open(join(dataDir, 'journal'), FORMAT, (record) => {
    left = JSON.parse(record.toString()) as StoreDelta[];
  });
  return {
    get isRestoring(): boolean {
      return hasUnfinishedRestore(dataDir);
    },
    async open(listener: JournalListener): Promise<void> {
      if (left) await listener.begun(left, Infinity);
      left = undefined;
    },
    exclusively: (work) => work(),
    async begin(deltas: readonly StoreDelta[]): Promise<void> {
      try {
        log.append(Buffer.from(JSON.stringify(deltas)));
      } catch (error) {
        throw storeUnavailable('journal', `${messageOf(error)}. Nothing was written.`);
      }
    },
    announce: async (): Promise<void> => undefined,
    finish: async (): Promise<void> => log.clear(),
    async markRestoring(isRestoring: boolean): Promise<void> {
      const path = join(dataDir, 'restoring');
      if (isRestoring) return RecordLog.replace(path, 'bering-restoring 1', []);
      rmSync(path, { force: true });
      syncFolder(dataDir);
    },
    close: async (): Promise<void> => log.close(),
  };
}
