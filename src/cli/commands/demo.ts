import { dirname } from 'node:path';
import type { Command } from 'commander';
import { configFileOf, withAddress } from '../arguments.js';
import type { DemoOptions } from '../start-demo.js';
import { stopRequested } from '../signals.js';

export function register(program: Command): void {
  withAddress(program.command('demo').description('serve an example bibliography that spans three stores'))
    .option(
      '--dir <folder>',
      "where it keeps its files (default: the folder of --config if given, else the user's data folder)",
    )
    .option('--neo4j <url>', 'keep the graph in this Neo4j server; reads NEO4J_USER and NEO4J_PASSWORD')
    .action(async (options: DemoOptions, command: Command): Promise<void> => {
      const { startDemo } = await import('../start-demo.js');
      const hasConfig = command.getOptionValueSourceWithGlobals('config') === 'cli';
      const served = await startDemo({
        ...options,
        dir: options.dir ?? (hasConfig ? dirname(configFileOf(command)) : undefined),
      });
      await stopRequested();
      await served.close();
    });
}
