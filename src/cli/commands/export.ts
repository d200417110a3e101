import { Option, type Command } from 'commander';
import type { ExportFormat } from '../../knowledge/index.js';
import { configOf } from '../arguments.js';
import { print, warn } from '../output/print.js';

export function register(program: Command): void {
  program
    .command('export')
    .description('print all stated atoms')
    .addOption(new Option('--format <format>', 'the syntax').choices(['dlgp', 'ntriples']).default('dlgp'))
    .option(
      '--blank-nodes',
      'in N-Triples, write unknowns as blank nodes, and not as IRIs that load back as themselves',
    )
    .action(
      async (
        { format, blankNodes }: { format: ExportFormat; blankNodes?: boolean },
        command: Command,
      ): Promise<void> => {
        const config = await configOf(command);
        const { withKnowledgeBase } = await import('../../app/open.js');
        await withKnowledgeBase(config, async (kb): Promise<void> => {
          for await (const text of kb.export(format, { onWarning: warn, blankNodes })) await print(text);
        });
      },
    );
}
