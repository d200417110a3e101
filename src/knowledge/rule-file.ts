import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Federation } from '../federation/index.js';
import { badInput, messageOf, storeUnavailable } from '../logic/index.js';
import { RecordLog } from '../store/index.js';

/** Keeps the rules that mutations added, each as DLGP text. */
export interface RuleStorage {
  read(): Promise<readonly string[]>;
  /** Replaces them all, durably. If it throws, they are as they were. */
  write(texts: readonly string[]): Promise<void>;
}

const FORMAT = 'bering-rules 1';

/** Replicas keep their rules with their journal. */
export async function openRuleStorage({ replica }: Federation, dataDir: string): Promise<RuleStorage> {
  const file = ruleFile(dataDir);
  if (!replica) return file;
  if ((await file.read()).length)
    throw badInput(
      `${dataDir} holds rules that replicas would not see. Take a backup without "replicas" in the config, and restore it with a new dataDir.`,
    );
  return { read: async () => replica.rules, write: (texts) => replica.writeRules(texts) };
}

function ruleFile(dataDir: string): RuleStorage {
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
