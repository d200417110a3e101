import { createRequire } from 'node:module';
import type * as Oxigraph from 'oxigraph';
import type { Term } from '../../logic/index.js';
import type { Matches } from '../../store/index.js';
import { termOfCell } from '../rdf/index.js';

const QUERY_OPTIONS = { results_format: 'tsv', use_default_graph_as_union: true };

/** One in-memory Oxigraph. All goes in and out as text, which is several times faster than its term objects. */
export class Engine {
  private readonly store: Oxigraph.Store = new (freshOxigraph().Store)();

  load(trig: string): void {
    this.store.load(trig, { format: 'application/trig', lenient: true });
  }

  update(sparql: string): void {
    this.store.update(sparql);
  }

  /** The rows of a pattern that binds `?k` to the index of a key. */
  select(outputs: readonly string[], pattern: string): Matches {
    const tsv = this.store.query(`SELECT ?k ${outputs.join(' ')} { ${pattern} }`, QUERY_OPTIONS) as string;
    const keyRows: number[] = [];
    const columns = outputs.map((): Term[] => []);
    for (let at = tsv.indexOf('\n') + 1; at < tsv.length;) {
      for (let column = -1; column < columns.length; column++) {
        const end = tsv.indexOf(column === columns.length - 1 ? '\n' : '\t', at);
        if (column < 0) keyRows.push(Number(tsv.slice(at, end)));
        else columns[column]!.push(termOfCell(tsv.slice(at, end)));
        at = end + 1;
      }
    }
    return { size: keyRows.length, columns, keyRows };
  }
}

/** Loads the package anew. WebAssembly memory never shrinks and ends at 4 GB, so each engine has its own, which goes with it. */
function freshOxigraph(): typeof Oxigraph {
  const require = createRequire(import.meta.url);
  const forget = (): boolean => delete require.cache[require.resolve('oxigraph')];
  forget();
  const oxigraph = require('oxigraph') as typeof Oxigraph;
  forget();
  return oxigraph;
}
