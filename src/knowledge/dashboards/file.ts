import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, storeUnavailable } from '../../logic/index.js';
import { RecordLog } from '../../store/index.js';
import type { SharedText, TextVersion } from '../../store/shared-text.js';

const FORMAT = 'bering-dashboards 1';

/** The dashboards of a gateway that has no replicas. Only the process that has locked `dataDir` touches the file. */
export function dashboardFile(dataDir: string): SharedText {
  const path = join(dataDir, 'dashboards');
  let version = 0;
  return {
    async read(): Promise<TextVersion> {
      let text: string | undefined;
      if (existsSync(path)) RecordLog.open(path, FORMAT, (record) => (text = record.toString())).close();
      return { version, text };
    },
    async replace(expected: number, text: string): Promise<boolean> {
      if (expected !== version) return false;
      try {
        RecordLog.replace(path, FORMAT, [Buffer.from(text)]);
      } catch (error) {
        throw storeUnavailable('dashboards', `${messageOf(error)}. Nothing was changed.`);
      }
      version++;
      return true;
    },
    close: async (): Promise<void> => undefined,
  };
}
