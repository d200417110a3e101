import { resolve } from 'node:path';
import {
  checkup,
  type Answers,
  type AskOptions,
  type Finding,
  type KnowledgeBase,
  type LoadOptions,
  type LoadReport,
} from '../../knowledge/index.js';
import type { Deadline } from '../../store/index.js';
import type { TypedModule } from '../../graphql/typed/index.js';
import { schemaWarnings } from '../typed-schema.js';

/** What a command runs on, in this process or in the one that serves the data. */
export interface Setting {
  readonly kb: KnowledgeBase;
  /** Cancelled if whoever asked has gone. */
  readonly deadline: Deadline;
  typed(): Promise<TypedModule | undefined>;
}

export interface QueryResult extends Pick<Answers, 'columns' | 'records' | 'complete' | 'warnings'> {
  readonly plan: string;
  /** The number of warnings about the rule files. */
  readonly leftOut: number;
}

export type LoadEvent =
  { readonly progress: [file: string, read: number, total: number] } | { readonly loaded: LoadReport };

/** For each command, what it is given and what it tells as it runs. All of it is JSON. */
export interface Commands {
  query: { input: { text: string; options: AskOptions }; event: QueryResult };
  load: { input: { files: readonly string[]; cwd: string; options: LoadOptions }; event: LoadEvent };
  check: { input: null; event: Finding };
}

export type Command<Name extends keyof Commands> = (
  setting: Setting,
  input: Commands[Name]['input'],
  tell: (event: Commands[Name]['event']) => void,
) => Promise<void>;

export const COMMANDS: { readonly [Name in keyof Commands]: Command<Name> } = {
  async query({ kb, deadline }, { text, options }, tell) {
    await kb.federation.catchUp();
    const transaction = kb.read();
    try {
      const asked = kb.within(transaction).ask(text, options);
      const { columns, records, complete, warnings, plan } = await deadline.race(asked, () =>
        transaction.deadline.cancel(),
      );
      tell({ columns, records, complete, warnings, plan: plan.text, leftOut: kb.warnings.length });
    } finally {
      transaction.close();
    }
  },

  async load({ kb, deadline }, { files, cwd, options }, tell) {
    const paths = cwd === process.cwd() ? files : files.map((file) => resolve(cwd, file));
    const nameOf = (path: string): string => files[paths.indexOf(path)]!;
    await kb.load(paths, {
      ...options,
      onProgress(path, read, total) {
        deadline.check();
        tell({ progress: [nameOf(path), read, total] });
      },
      onLoaded: (report) => tell({ loaded: { ...report, file: nameOf(report.file) } }),
    });
  },

  async check({ kb, deadline, typed }, _, tell) {
    const schema = await typed();
    for await (const finding of checkup(kb, schema?.joins)) {
      deadline.check();
      tell(finding);
    }
    for (const text of schemaWarnings(schema, kb)) tell({ level: 'warning', text });
  },
};
