import type { Command } from 'commander';
import { configOf } from '../arguments.js';

export function register(program: Command): void {
  program
    .command('restore')
    .description('fill the stores from a backup')
    .argument('<file>', 'a file that "bering backup" wrote')
    .option('--replace', 'first remove the managed atoms and the added rules that are there')
    .action(async (file: string, options: { replace?: boolean }, command: Command): Promise<void> => {
      const config = await configOf(command);
      const { describeBackup } = await import('../../tools/backup.js');
      const { openConfigured } = await import('../../app/open.js');
      const kb = await openConfigured(config, { forRestore: true });
      const summary = await kb.restore(file, options).finally(() => kb.close());
      console.log(`Restored the backup of ${summary.made}: ${describeBackup(summary)}.`);
    });
}
