import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { RDF } from '../../src/logic/index.js';
import { fault, openWith } from './knowledge.js';

type Knowledge = Awaited<ReturnType<typeof openWith>>['kb'];
const count = async (kb: Knowledge, query: string) => (await kb.ask(query, { first: 1 })).count();
const lines = (length: number, line: (i: number) => string) => Array.from({ length }, (_, i) => line(i)).join('\n');

/** In each format: a file that gives `p` two unknowns, with a gap for a mistake. */
const FILES: Record<string, (gap: string) => string> = {
  'f.dlgp': (gap) => `<e:p>(X, 1).\n${gap}\n<e:p>(X, 2).`,
  'f.nt': (gap) => `_:a <e:p> "1" .\n${gap}\n_:b <e:p> "2" .`,
  'f.ttl': (gap) => `[] <e:p> 1 .\n${gap}\n_:b <e:p> 2 .`,
  'f.rdf': (gap) =>
    `<r:RDF xmlns:r="${RDF}" xmlns:e="e:"><r:Description e:p="1"/>\n${gap}\n<r:Description e:p="2"/></r:RDF>`,
  'f.jsonld': (gap) => `[{"e:p": 1},\n${gap}\n{"e:p": 2}]`,
  'f.csv': (gap) => `a,b\n,1\n${gap}\n,2`,
};

for (const [name, content] of Object.entries(FILES)) {
  test(`${name} loads once however often it is tried, and keeps its unknowns to itself`, async (t) => {
    const { kb, path } = await openWith({ [name]: content('"<'), [`copy/${name}`]: content('') });
    t.after(() => kb.close());
    const load = (file: string) => kb.load([path(file)], name === 'f.csv' ? { predicate: '<e:p>' } : {});
    await assert.rejects(load(name), fault(/f\.\w+:[23]:\d+: [^]*Nothing was stored from/));
    writeFileSync(path(name), content(''));
    assert.deepEqual({ ...(await load(name))[0]!.added }, { main: 2 });
    await load(name);
    assert.equal(await count(kb, '?(X) :- <e:p>(X, _)'), 2);
    await load(`copy/${name}`);
    assert.equal(await count(kb, '?(X) :- <e:p>(X, _)'), 4);
  });
}

test('a load that fails late says exactly what was stored, and the rerun adds just the rest', async (t) => {
  const size = 60_000;
  const big = (gap: string) => `${lines(size, (i) => `<e:s> <e:p> ${i} .`)}\n[] <e:p> -1 .\n${gap}\n[] <e:p> -2 .`;
  const { kb, path } = await openWith({ 'a.ttl': '[] <e:p> -3 .', 'b.ttl': big('oops'), 'c.ttl': '[] <e:p> -4 .' });
  t.after(() => kb.close());
  const files = ['a.ttl', 'b.ttl', 'c.ttl'].map(path);
  const message = await kb.load(files).then(assert.fail as never, (error: Error) => error.message);
  assert.match(message, /b\.ttl:60002:1: [^]*a\.ttl: all 1 atom[^]*file after it was not read/);
  const stored = Number(/its first ([\d,]+) atoms/.exec(message)?.[1]?.replaceAll(',', '') ?? 0);
  assert.equal(await count(kb, '?(N) :- <e:p>(_, N), N >= 0'), stored);
  assert.equal(await kb.entails(`? :- <e:p>(_, N), N >= ${stored}`), false);
  writeFileSync(path('b.ttl'), big(''));
  assert.deepEqual(
    (await kb.load(files)).map(({ added }) => added['main'] ?? 0),
    [0, size + 2 - stored, 1],
  );
  assert.equal(await count(kb, '?(X, N) :- <e:p>(X, N)'), size + 4);
});

test('rules and queries in a data file are reported', async (t) => {
  const { kb, path } = await openWith({ 'f.dlgp': 'p(a).\nq(X) :- p(X).\n? :- p(a).' });
  t.after(() => kb.close());
  const { warnings } = (await kb.load([path('f.dlgp')]))[0]!;
  assert.match(warnings.join('\n'), /f\.dlgp:2:1: This rule was not loaded.*"rules"[^]*f\.dlgp:3:1: This query/);
});
