import { relative } from 'node:path';
import type { Command } from 'commander';
import type { InitOptions } from '../../tools/init/index.js';
import type { Mapping } from '../../tools/init/mapping.js';
import { configFileOf } from '../arguments.js';
import { counted } from '../output/print.js';

interface Flags extends InitOptions {
  readonly update?: boolean;
}

export function register(program: Command): void {
  program
    .command('init')
    .description('write a config and a typed schema for existing databases')
    .argument(
      '[source...]',
      'a SQLite file, an RDF file, or the URL of a Neo4j, PostgreSQL, MySQL, Trino or SPARQL server',
    )
    .option('--include <names>', 'only these tables, labels or classes, as in film,sales.*; may be repeated', addNames)
    .option('--exclude <names>', 'all but these; may be repeated', addNames)
    .option('--ca-file <file>', "the certificates to check the servers' against; it turns TLS on")
    .option(
      '--mapping <file>',
      'an R2RML file that says what the SQL source holds; may be repeated',
      (file, all: string[] = []) => [...all, file],
    )
    .option('--writable', "let the typed mutations write the sources' own rows")
    .option('--update', 'bring the project up to date with its sources, and keep your edits')
    .action(async (sources: string[], flags: Flags, command: Command): Promise<void> => {
      if (!sources.length && !flags.update) command.error("error: missing required argument 'source'");
      const { Progress } = await import('../output/progress.js');
      const bar = new Progress();
      const note = (message: string): void => {
        bar.clear();
        console.error(`Note: ${message}`);
      };
      const progress = (task: string, done: number, total: number): void =>
        done < total ? bar.update(task, done, total) : bar.clear();
      const run = flags.update ? runUpdate : runInit;
      const lines = await run(sources, configFileOf(command), note, { ...flags, progress }).finally(() => bar.clear());
      console.log(lines.join('\n'));
    });
}

type Run = (
  sources: string[],
  config: string,
  note: (message: string) => void,
  options: InitOptions,
) => Promise<string[]>;

const runInit: Run = async (sources, config, note, options) => {
  const { init } = await import('../../tools/init/index.js');
  const { written, mappings, suggestions } = await init(sources, config, note, options);
  const links = `${counted(suggestions.length, 'link')} between the sources, as comments in the schema. Remove the "#" to switch one on.`;
  return [
    ...mappings.map(summary),
    wrote(written),
    ...(suggestions.length ? [`Suggested ${links}`] : []),
    ...mappings.flatMap(variablesToSet),
    `Next: ${config === 'bering.yaml' ? 'bering serve' : `bering serve --config ${config}`}`,
  ];
};

const runUpdate: Run = async (sources, config, note, options) => {
  const { update } = await import('../../tools/init/update/index.js');
  const { written, mappings, changes } = await update(sources, config, note, options);
  return [
    ...changes,
    written.length ? wrote(written) : 'The project is up to date.',
    ...mappings.flatMap(variablesToSet),
  ];
};

function addNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').flatMap((name) => name.trim() || [])];
}

function wrote(paths: readonly string[]): string {
  return `Wrote ${paths.map((path) => relative('.', path)).join(', ')}.`;
}

function summary({ source, types }: Mapping): string {
  return `Store ${source.name} (${source.label}): ${counted(types.length, 'type')}.`;
}

function variablesToSet({ source }: Mapping): string[] {
  return Object.entries(source.secrets).map(
    ([key, variable]) => `Set ${variable} to the ${key === 'url' ? 'whole URL' : key} of ${source.label}.`,
  );
}
