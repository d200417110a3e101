import { readFileSync } from 'node:fs';
import { Parser, Store, type Term } from 'n3';
import { publicData } from '../support/public-data.js';

const MF = 'http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#';
const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';

/** The entries of a W3C test manifest. Files are named as in the suite's folder. */
export function manifestOf(suite: string) {
  const base = 'http://suite/';
  const graph = new Store(
    new Parser({ baseIRI: base }).parse(readFileSync(publicData('w3c', suite, 'manifest.ttl'), 'utf8')),
  );
  const value = (subject: Term | null, predicate: string) => graph.getObjects(subject, predicate, null)[0];
  const list = (cell: Term | undefined): Term[] =>
    !cell || cell.value === `${RDF}nil` ? [] : [value(cell, `${RDF}first`)!, ...list(value(cell, `${RDF}rest`))];
  const file = (node: Term | undefined) => (node?.termType === 'NamedNode' ? node.value.slice(base.length) : undefined);
  return list(value(null, `${MF}entries`)).map((entry) => ({
    name: value(entry, `${MF}name`)!.value,
    type: value(entry, `${RDF}type`)!.value.split('#')[1]!,
    regime: value(entry, `${MF}entailmentRegime`)?.value,
    action: file(value(entry, `${MF}action`))!,
    result: file(value(entry, `${MF}result`)),
  }));
}
