import { relative } from 'node:path';
import type { Command } from 'commander';
import type { Mapping } from '../../tools/init/mapping.js';

export function register(program: Command): void {
  program
    .command('init')
    .description('write a config and a typed schema for existing databases')
    .argument('<source...>', 'a SQLite file, an RDF file, or the URL of a Neo4j, PostgreSQL, MySQL or SPARQL server')
    .action(async (sources: string[], _options: unknown, command: Command): Promise<void> => {
      const { config = 'bering.yaml' } = command.optsWithGlobals<{ config?: string }>();
      const { init } = await import('../../tools/init/index.js');
      const { written, mappings } = await init(sources, config, (message) => console.error(`Note: ${message}`));
      const serve = config === 'bering.yaml' ? 'bering serve' : `bering serve --config ${config}`;
      const lines = [
        ...mappings.map(summary),
        `Wrote ${written.map((path) => relative('.', path)).join(', ')}.`,
        ...mappings.flatMap(variablesToSet),
        `Next: ${serve}`,
      ];
      console.log(lines.join('\n'));
    });
}

function summary({ source, types }: Mapping): string {
  return `Store ${source.name} (${source.label}): ${types.length} ${types.length === 1 ? 'type' : 'types'}.`;
}

function variablesToSet({ source }: Mapping): string[] {
  return Object.entries(source.secrets).map(
    ([key, variable]) => `Set ${variable} to the ${key === 'url' ? 'whole URL' : key} of ${source.label}.`,
  );
}
