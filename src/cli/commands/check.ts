import type { Command } from 'commander';
import type { Finding } from '../../knowledge/index.js';
import { configOf } from '../arguments.js';
import { counted } from '../output/print.js';

export function register(program: Command): void {
  program
    .command('check')
    .description('check the config, connections, views, schema, rules, constraints and dependencies')
    .action(async (_options: unknown, command: Command): Promise<void> => {
      const config = await configOf(command);
      const { checkup } = await import('../../knowledge/index.js');
      const { withKnowledgeBase } = await import('../../app/open.js');
      const { readTypedSchema, schemaWarnings } = await import('../../app/typed-schema.js');
      const counts = { ok: 0, note: 0, warning: 0, error: 0 };
      const report = ({ level, text }: Finding): void => {
        counts[level]++;
        console.log(`${level.padEnd(8)} ${text}`);
      };
      const typed = await readTypedSchema(config);
      report({ level: 'ok', text: typed ? 'The config and the typed schema are valid.' : 'The config is valid.' });
      await withKnowledgeBase(config, async (kb): Promise<void> => {
        for await (const finding of checkup(kb, typed?.joins)) report(finding);
        for (const text of schemaWarnings(typed, kb)) report({ level: 'warning', text });
      });
      console.log(`${counted(counts.error, 'error')}, ${counted(counts.warning, 'warning')}.`);
      if (counts.error) process.exitCode = 1;
    });
}
