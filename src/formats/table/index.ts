import { badInput, type BeringError, type Statement } from '../../logic/index.js';
import type { TableFormat } from '../format.js';
import type { ReadOptions } from '../options.js';
import { FactBuffer } from '../text/fact-buffer.js';
import { asIn } from './advice.js';
import { headerLooksLikeData, layoutOf } from './layout.js';
import { RowAtoms } from './row-atoms.js';
import { SAMPLE_ROWS, tableRows } from './table-rows.js';

/** Streams a table as facts: each row under the header is one atom. */
export async function* readTable(path: string, format: TableFormat, options: ReadOptions): AsyncIterable<Statement[]> {
  const { file, predicate, onWarning } = options;
  if (predicate === undefined) throw noPredicate(options);
  let atoms: RowAtoms | undefined;
  let line = 0;
  const facts = new FactBuffer(() => ({ file, line, column: 1 }));
  const noHeader = `say that there is no header${asIn('--no-header', options)}`;
  for await (const batch of tableRows(path, format, options)) {
    let { rows } = batch;
    if (!atoms && rows.length) {
      const layout = layoutOf(rows.slice(0, SAMPLE_ROWS), options.header ?? true);
      rows = rows.slice(layout.titles.length + (layout.header ? 1 : 0));
      atoms = new RowAtoms(predicate, layout, { ...batch, rows: rows.slice(0, SAMPLE_ROWS) }, options);
      if (options.header === undefined && rows.length && headerLooksLikeData(layout, rows.slice(0, SAMPLE_ROWS)))
        onWarning?.(`${file}: The first row looks like data, but is taken for the header. If it is data, ${noHeader}.`);
    }
    for (const row of rows) {
      line = row.line;
      facts.add(atoms!.atomOf(row));
    }
    if (rows.length) yield facts.take();
  }
  if (!atoms) onWarning?.(`${file} is empty.`);
  else if (!line)
    onWarning?.(`${file} has a header and no rows, so it gives no atoms. If that row is data, ${noHeader}.`);
}

function noPredicate(options: ReadOptions): BeringError {
  return badInput(`${options.file} is a table. Name the predicate of its rows${asIn('--predicate NAME', options)}.`);
}
