import { existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { configOf } from '../arguments.js';
import { print, warn } from '../output/print.js';
import { stopRequested } from '../signals.js';

interface Options {
  readonly html: string;
  readonly runs: number;
  readonly servers?: string;
}

export function register(program: Command): void {
  program
    .command('compare')
    .description('time your queries on copies of your atoms in each store, and recommend a placement')
    .argument('[queries...]', "DLGP files of queries, or .rq files of one SPARQL query; by default the dashboard's")
    .option('--html <file>', 'where to write the page with charts', 'compare.html')
    .option('--runs <number>', 'timed runs of each query', runCount, 5)
    .option('--servers <config>', 'also compare the stores of this config, which must be empty')
    .action(async (queryFiles: string[], { html, runs, servers }: Options, command: Command): Promise<void> => {
      if (!existsSync(dirname(html))) command.error(`error: there is no folder ${dirname(html)} for --html`);
      const config = await configOf(command);
      const { BeringError } = await import('../../logic/index.js');
      const { Deadline } = await import('../../store/index.js');
      const { compare, htmlReport, textReport } = await import('../../tools/compare/index.js');
      const deadline = new Deadline();
      void stopRequested().then(() => {
        console.error('Clearing up.');
        deadline.cancel(new BeringError('CANCELLED', 'The comparison was stopped.'));
      });
      const onStep = (step: string): void => console.error(`${step}…`);
      const comparison = await compare(config, { queryFiles, servers, runs, deadline, onStep, onWarning: warn });
      await print(textReport(comparison));
      writeFileSync(html, htmlReport(comparison));
      console.error(`The charts are in ${html}.`);
    });
}

function runCount(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('Give a number from 1 to 9999.');
  return Number(text);
}
