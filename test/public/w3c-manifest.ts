import { readFileSync } from 'node:fs';
import { Parser, Store, type Term } from 'n3';
import { publicData } from '../support/public-data.js';

export const MF = 'http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#';
const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
const BASE = 'http://suite/';

/** A manifest as a graph. Files are named as in its folder. */
export function graphAt(path: string) {
  const graph = new Store(new Parser({ baseIRI: BASE }).parse(readFileSync(path, 'utf8')));
  const values = (subject: Term | null, predicate: string) => graph.getObjects(subject, predicate, null);
  const value = (subject: Term | null, predicate: string) => values(subject, predicate)[0];
  const list = (cell: Term | undefined): Term[] =>
    !cell || cell.value === `${RDF}nil` ? [] : [value(cell, `${RDF}first`)!, ...list(value(cell, `${RDF}rest`))];
  const file = (node: Term | undefined) => (node?.termType === 'NamedNode' ? node.value.slice(BASE.length) : undefined);
  return { graph, values, value, list, file };
}

/** The entries of a W3C test manifest. */
export function manifestOf(suite: string) {
  const manifest = graphAt(publicData('w3c', suite, 'manifest.ttl'));
  const { value, list, file } = manifest;
  return list(value(null, `${MF}entries`)).map((entry) => ({
    manifest,
    entry,
    id: entry.value.replace(/.*[#/]/, ''),
    name: value(entry, `${MF}name`)!.value,
    type: value(entry, `${RDF}type`)!.value.split('#')[1]!,
    regime: value(entry, `${MF}entailmentRegime`)?.value,
    action: file(value(entry, `${MF}action`))!,
    result: file(value(entry, `${MF}result`)),
  }));
}
