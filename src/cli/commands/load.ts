import type { Command } from 'commander';
import type { LoadOptions, LoadReport } from '../../knowledge/index.js';
import { configOf } from '../arguments.js';
import { counted, warn } from '../output/print.js';

export function register(program: Command): void {
  program
    .command('load')
    .description('stream files into the stores that own their predicates')
    .argument('<file...>', 'DLGP, Prolog, CoGXML, RDF in any common syntax, CSV, TSV or .xlsx, by ending; also .gz')
    .option('--predicate <name>', "the predicate of a table's rows")
    .option('--delimiter <character>', 'what separates cells, if it cannot be told from the table')
    .option('--decimal <mark>', 'a table\'s decimal mark, "." or ","; digits may then be grouped')
    .option('--types <list>', 'a type for each column (text, number, name, term, date, dmy, mdy), as in name,,date')
    .option('--no-header', "a table's first row is data")
    .option(
      '--missing <text>',
      'a cell that means "no value", such as NULL; may be repeated',
      (text, all: string[] = []) => [...all, text],
    )
    .option('--sheet <name>', 'the sheet of a workbook; by default the first')
    .option('--encoding <name>', 'for files in neither UTF-8 nor UTF-16, such as windows-1252')
    .option('--base <iri>', 'what relative IRIs in RDF are resolved against')
    .option(
      '--graph <iri>',
      'load only this graph of N-Quads or TriG, or "default"; may be repeated',
      (iri, all: string[] = []) => [...all, iri],
    )
    .option('--strict', 'refuse a repeated rdf:ID, which is otherwise a warning')
    .action(
      async (
        files: string[],
        { graph, ...options }: LoadOptions & { graph?: string[] },
        command: Command,
      ): Promise<void> => {
        const config = await configOf(command);
        const { runCommand } = await import('../../app/commands/index.js');
        const { Progress } = await import('../output/progress.js');
        const progress = new Progress();
        const onLoaded = (report: LoadReport): void => {
          progress.clear();
          report.warnings.forEach(warn);
          console.log(summary(report));
        };
        const given = { ...options, graphs: graph, header: options.header ? undefined : false };
        await runCommand(
          config,
          'load',
          { files, cwd: process.cwd(), options: given },
          {
            onEvent: (event) => ('loaded' in event ? onLoaded(event.loaded) : progress.update(...event.progress)),
          },
        ).finally(() => progress.clear());
      },
    );
}

function summary({ file, read, added }: LoadReport): string {
  const stores = Object.entries(added).filter(([, count]) => count);
  const news = stores.map(([store, count]) => `${count.toLocaleString('en')} new in ${store}`);
  return `${file}: ${counted(read, 'atom')}, ${news.join(', ') || 'none new'}.`;
}
