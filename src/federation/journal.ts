import { join } from 'node:path';
import { messageOf, storeUnavailable } from '../logic/index.js';
import { RecordLog } from '../store/index.js';
import type { StoreDelta } from './change.js';

/** Holds the one change that has been promised and may not have reached every store yet. */
export interface Journal {
  unfinished(): Promise<readonly StoreDelta[] | undefined>;
  /** Once this returns, the change will be made, whatever happens. If it throws, the change will not. */
  begin(deltas: readonly StoreDelta[]): Promise<void>;
  finish(): Promise<void>;
  close(): Promise<void>;
}

const FORMAT = 'bering-journal 1';

export function openFileJournal(dataDir: string): Journal {
  let unfinished: readonly StoreDelta[] | undefined;
  const log = RecordLog.open(join(dataDir, 'journal'), FORMAT, (record) => {
    unfinished = JSON.parse(record.toString()) as StoreDelta[];
  });
  return {
    unfinished: async (): Promise<readonly StoreDelta[] | undefined> => unfinished,
    async begin(deltas: readonly StoreDelta[]): Promise<void> {
      try {
        log.append(Buffer.from(JSON.stringify(deltas)));
      } catch (error) {
        throw storeUnavailable('journal', `${messageOf(error)}. Nothing was written.`);
      }
      unfinished = deltas;
    },
    async finish(): Promise<void> {
      log.clear();
      unfinished = undefined;
    },
    close: async (): Promise<void> => log.close(),
  };
}
