import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, storeUnavailable } from '../logic/index.js';
import { RecordLog } from '../store/index.js';

/** Keeps the rules that mutations added, each as DLGP text. */
export interface RuleStorage {
  read(): Promise<readonly string[]>;
  /** Replaces them all, durably. If it throws, they are as they were. */
  write(texts: readonly string[]): Promise<void>;
}

const FORMAT = 'bering-rules 1';

export function ruleFile(dataDir: string): RuleStorage {
  const path = join(dataDir, 'rules');
  return {
    async read(): Promise<readonly string[]> {
      const texts: string[] = [];
      if (existsSync(path)) RecordLog.open(path, FORMAT, (record) => texts.push(record.toString())).close();
      return texts;
    },
    async write(texts: readonly string[]): Promise<void> {
      try {
        RecordLog.replace(
          path,
          FORMAT,
          texts.map((text) => Buffer.from(text)),
        );
      } catch (error) {
        throw storeUnavailable('rules', `${messageOf(error)}. Nothing was changed.`);
      }
    },
  };
}
