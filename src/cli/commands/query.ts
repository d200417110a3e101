import { text as wholeText } from 'node:stream/consumers';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { QueryResult } from '../../app/commands/index.js';
import type { AskOptions } from '../../knowledge/index.js';
import { configOf } from '../arguments.js';
import { counted, print, warn } from '../output/print.js';
import { tableText } from '../../formats/table/aligned-text.js';

interface QueryOptions extends Pick<AskOptions, 'reasoning' | 'method'> {
  readonly format: 'table' | 'json' | 'csv';
  readonly explain?: boolean;
  readonly param?: Record<string, string>;
}

export function register(program: Command): void {
  program
    .command('query')
    .description('answer a DLGP or SPARQL query')
    .argument('<text>', 'the query, or - to read it from standard input')
    .addOption(
      new Option('--format <format>', 'how to print the answers').choices(['table', 'json', 'csv']).default('table'),
    )
    .option('--explain', 'also print the measured plan, on standard error')
    .option('--param <name=term>', 'give a variable its term; may be repeated', addParam)
    .addOption(
      new Option('--reasoning <strategy>', 'how rules apply').choices([
        'AUTO',
        'NONE',
        'FORWARD',
        'REWRITE',
        'BACKWARD',
      ]),
    )
    .addOption(new Option('--method <method>', 'how atoms are joined').choices(['AUTO', 'BACKTRACK', 'CSP', 'NATIVE']))
    .action(async (text: string, options: QueryOptions, command: Command): Promise<void> => {
      const { format, explain, param, reasoning, method } = options;
      const config = await configOf(command);
      const query = text === '-' ? (await wholeText(process.stdin)).replace(/^\uFEFF/, '') : text;
      const { runCommand } = await import('../../app/commands/index.js');
      let answers!: QueryResult;
      const input = { text: query, options: { params: param, reasoning, method } };
      await runCommand(config, 'query', input, { onEvent: (result) => (answers = result) });
      if (answers.leftOut)
        warn(`${counted(answers.leftOut, 'warning')} about what the rule files left out. "bering check" lists them.`);
      await print(await written(answers, format));
      answers.warnings.forEach(warn);
      if (format === 'table' && answers.columns.length) console.error(counted(answers.records.length, 'answer'));
      if (explain) console.error(answers.plan);
    });
}

async function written(answers: QueryResult, format: QueryOptions['format']): Promise<string> {
  const { columns, records } = answers;
  if (format === 'json')
    return records.length ? `[\n${records.map((record) => `  ${JSON.stringify(record)}`).join(',\n')}\n]\n` : '[]\n';
  if (!columns.length) return records.length ? 'yes\n' : answers.complete ? 'no\n' : 'unknown\n';
  const rows = records.map((record) => columns.map((column) => record[column] ?? null));
  if (format === 'csv') return (await import('../../formats/index.js')).writeCsv(columns, rows);
  return tableText(
    columns,
    rows.map((row) => row.map((value) => String(value ?? ''))),
  );
}

function addParam(text: string, params: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as Name=term, such as Who=alice.');
  return { ...params, [text.slice(0, at)]: text.slice(at + 1) };
}
