import type { Command } from 'commander';
import { configOf } from '../arguments.js';

export function register(program: Command): void {
  program
    .command('pending')
    .description('show the changes that wait in the journal for a store')
    .option('--abandon [id]', 'undo the change with this id, or all of them, in every store')
    .action(async ({ abandon = false }: { abandon?: string | boolean }, command: Command): Promise<void> => {
      const config = await configOf(command);
      const { describePending, reportPending } = await import('../../tools/pending.js');
      const { abandoned, pending } = await reportPending(config, abandon);
      for (const { id } of abandoned) console.log(`Abandoned change ${id}. No query will see any of it.`);
      for (const change of pending) console.log(describePending(change));
      if (!pending.length) console.log('No change is pending.');
    });
}
