import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { atomText, isUnknown } from '../../src/logic/index.js';
import { openWith } from '../formats/knowledge.js';
import { atomsAt } from '../formats/reading.js';
import { publicData } from '../support/public-data.js';
import { manifestOf } from './w3c-manifest.js';

const manual = readFileSync(new URL('../../docs/ontologies.md', import.meta.url), 'utf8');
/** The tests that the manual lists as not passed. Each of them must really fail, so that the list stays true. */
const EXCEPTED = [...manual.slice(manual.indexOf('## W3C')).matchAll(/^\|.*/gm)].flatMap(([row]) =>
  [...row.split('|')[2]!.matchAll(/`([\w-]+)`/g)].map(([, name]) => name!),
);

const pathOf = (file: string) => publicData('w3c', 'rdf-mt', file);

/** Whether the conclusion follows from the premise. Without a conclusion: whether the premise is inconsistent. */
async function entails(premise: string, conclusion: string | undefined, regime: string | undefined) {
  const { kb } = await openWith({}, regime === 'RDFS' ? `rules: [${JSON.stringify(pathOf(premise))}]` : '');
  try {
    await kb.load([pathOf(premise)]);
    if (conclusion === undefined) return (await kb.violations()).length > 0;
    const atoms = (await atomsAt(pathOf(conclusion))).map(({ predicate, terms }) => ({
      predicate,
      terms: terms.map((term) => (isUnknown(term) ? `X${term.replace(/\W/g, '_')}` : term)),
    }));
    return await kb.entails(`? :- ${atoms.map(atomText).join(', ')}.`);
  } finally {
    await kb.close();
  }
}

test('the W3C entailment tests pass, apart from those that the manual lists', async (t) => {
  const entries = manifestOf('rdf-mt');
  const failed: string[] = [];
  for (const { name, type, regime, action, result } of entries)
    if ((await entails(action, result, regime)) !== type.startsWith('Positive')) failed.push(name);
  for (const regime of ['simple', 'RDF', 'RDFS']) {
    const own = entries.filter((entry) => entry.regime === regime);
    t.diagnostic(`${regime}: ${own.filter(({ name }) => !failed.includes(name)).length} of ${own.length} pass`);
  }
  assert.deepEqual(failed.sort(), EXCEPTED.sort());
});
