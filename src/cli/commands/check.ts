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
      const { runCommand } = await import('../../app/commands/index.js');
      const { readServedFiles } = await import('../../app/served-files.js');
      const counts = { ok: 0, note: 0, warning: 0, error: 0 };
      const report = ({ level, text }: Finding): void => {
        counts[level]++;
        console.log(`${level.padEnd(8)} ${text}`);
      };
      const { typed } = await readServedFiles(config);
      report({ level: 'ok', text: typed ? 'The config and the typed schema are valid.' : 'The config is valid.' });
      const onServed = (pid: number): void =>
        report({ level: 'note', text: `The running gateway (id ${pid}) checks the rest, as it last loaded it.` });
      await runCommand(config, 'check', null, { onEvent: report, onServed });
      console.log(`${counted(counts.error, 'error')}, ${counted(counts.warning, 'warning')}.`);
      if (counts.error) process.exitCode = 1;
    });
}
