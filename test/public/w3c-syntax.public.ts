import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import oxigraph from 'oxigraph';
import { atomText, isUnknown, languageTerm, makeAtom, nameTerm, typedTerm, type Atom } from '../../src/logic/index.js';
import { atomsAt } from '../formats/reading.js';
import { publicData } from '../support/public-data.js';
import { manifestOf } from './w3c-manifest.js';

/** The expected triples, as another parser than ours reads them. */
function expectedAtoms(path: string): Atom[] {
  const termOf = (node: oxigraph.Term) => {
    if (node.termType !== 'Literal') return node.termType === 'BlankNode' ? `_:${node.value}` : nameTerm(node.value);
    return node.language ? languageTerm(node.value, node.language) : typedTerm(node.value, node.datatype.value);
  };
  const store = new oxigraph.Store();
  store.load(readFileSync(path, 'utf8'), { format: 'application/n-triples', lenient: true });
  return store.match().map((quad) => makeAtom(termOf(quad.predicate), [termOf(quad.subject), termOf(quad.object)]));
}

/** Whether a one-to-one renaming of unknowns turns the first set of atoms into the second. */
function isomorphic(atoms: readonly Atom[], others: readonly Atom[]) {
  const unknownsOf = (all: readonly Atom[]) => [...new Set(all.flatMap(({ terms }) => terms.filter(isUnknown)))];
  const [from, to, wanted] = [unknownsOf(atoms), unknownsOf(others), new Set(others.map(atomText))];
  const extend = (images: string[]): boolean =>
    atoms.every(({ predicate, terms }) => {
      const renamed = terms.map((term) => (isUnknown(term) ? images[from.indexOf(term)] : term));
      return renamed.includes(undefined) || wanted.has(atomText({ predicate, terms: renamed as string[] }));
    }) &&
    (images.length === from.length || to.some((image) => !images.includes(image) && extend([...images, image])));
  return new Set(atoms.map(atomText)).size === wanted.size && extend([]);
}

for (const suite of ['rdf-turtle', 'rdf-n-triples']) {
  test(`W3C ${suite}`, async (t) => {
    const entries = manifestOf(suite);
    const failed: string[] = [];
    for (const { name, type, action, result } of entries) {
      const base = `https://w3c.github.io/rdf-tests/rdf/rdf11/${suite}/${action}`;
      const reading = atomsAt(publicData('w3c', suite, action), { base });
      try {
        if (type.includes('Negative')) await assert.rejects(reading, { code: 'BAD_INPUT', message: /:\d+:\d+: / });
        else if (result)
          assert.ok(isomorphic(await reading, expectedAtoms(publicData('w3c', suite, result))), 'other triples');
        else await reading;
      } catch (error) {
        failed.push(`${name}: ${(error as Error).message}`);
      }
    }
    t.diagnostic(`${entries.length - failed.length} of ${entries.length} entries pass`);
    assert.ok(entries.length > 0);
    assert.deepEqual(failed, []);
  });
}
