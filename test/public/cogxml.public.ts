import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { readTheory } from '../../src/formats/index.js';
import { predicateKey } from '../../src/logic/index.js';
import { openWith } from '../formats/knowledge.js';
import { atomsAt } from '../formats/reading.js';
import { publicData } from '../support/public-data.js';

for (const name of ['bedtime', 'basic_projection', 'path-1', 'path-2']) {
  test(`${name}.cogxml loads with its counts`, async (t) => {
    const path = publicData('cogxml', `${name}.cogxml`);
    const { theory, warnings } = await readTheory(path);
    const drawn = theory.rules.filter(({ label, body }) => label && body.atoms.length);
    const atoms = theory.rules.flatMap(({ head, body }) => [...head, ...body.atoms]);
    const predicates = (arity: number) =>
      new Set(atoms.filter(({ terms }) => terms.length === arity).map(predicateKey)).size;
    const facts = await atomsAt(path);
    const nodes = [...facts, ...drawn.flatMap(({ head, body }) => [...head, ...body.atoms])];
    const counts = [predicates(1), predicates(2), nodes.filter(({ terms }) => terms.length === 2).length, drawn.length];
    const text = readFileSync(path, 'utf8');
    const labels = (tag: string) =>
      new Set([...text.matchAll(RegExp(`<${tag} [^>]*label="([^"]*)"`, 'g'))].map(([, label]) => label)).size;
    const elements = (tag: string) => text.split(`<${tag} `).length - 1;
    assert.deepEqual(counts, [labels('ctype'), labels('rtype'), elements('relation'), elements('rule')]);
    if (name === 'bedtime') assert.deepEqual(counts, [267, 84, 270, 2]);
    assert.match(warnings.join(), labels('ctype') < elements('ctype') ? /^[^,]*two concept types of one label/ : /^$/);

    const { kb } = await openWith({}, `rules: [${JSON.stringify(path)}]`);
    t.after(() => kb.close());
    assert.equal((await kb.load([path]))[0]!.read, facts.length);
    if (name !== 'bedtime') return;
    // Only the first rule makes a noun indefinite, and only the hierarchy makes a common noun a noun.
    const { rows } = await kb.ask('?(N) :- <ProcOp_Add>(N), indefinite(N), commonNoun(N).', { sorted: true });
    const stated = await kb.ask('?(N) :- det(A, N), indefiniteArticle(A), commonNoun(N).', {
      sorted: true,
      reasoning: 'NONE',
    });
    assert.ok(rows.length > 0);
    assert.deepEqual(rows, stated.rows);
  });
}
