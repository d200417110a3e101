import type { Command } from 'commander';
import { configOf } from '../arguments.js';

export function register(program: Command): void {
  program
    .command('backup')
    .description('save the managed atoms, the added rules and the journal, also while they are served')
    .argument('<file>', 'the file to write')
    .option('--url <url>', 'a gateway to take it from, with BERING_ADMIN_TOKEN, in place of the config')
    .action(async (file: string, { url }: { url?: string }, command: Command): Promise<void> => {
      const { backUpConfigured, backUpGateway, describeBackup } = await import('../../tools/backup.js');
      const summary = await (url === undefined
        ? backUpConfigured(await configOf(command), file)
        : backUpGateway(url, file));
      console.log(`Saved to ${file}: ${describeBackup(summary)}.`);
    });
}
