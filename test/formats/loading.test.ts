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

test('a copy named in the config stands for a remote JSON-LD context, in data and in rules', async (t) => {
  const { kb, path } = await openWith(
    {
      'copy.jsonld': '\uFEFF{"@context": {"@vocab": "http://s/", "type": "@type", "id": "@id"}}',
      'one.jsonld': '{"name": "Ada", "id": "e:a", "type": "Person", "@context": "https://s.example"}',
      'many.jsonld': '[{"@context": "http://s.example/", "id": "e:b", "type": "Person"}]',
      'rules.jsonld': `{"@context": "https://s.example", "id": "http://s/Person", "http://www.w3.org/2000/01/rdf-schema#subClassOf": {"id": "http://s/Agent"}}`,
      'other.jsonld': '{"@context": "https://other.example", "name": "Ada"}',
    },
    "contexts: { 'https://s.example': copy.jsonld }\nrules: [rules.jsonld]",
  );
  t.after(() => kb.close());
  await kb.load([path('one.jsonld'), path('many.jsonld')]);
  assert.deepEqual((await kb.ask('?(X) :- <http://s/Agent>(X).', { sorted: true })).rows, [['<e:a>'], ['<e:b>']]);
  await assert.rejects(kb.load([path('other.jsonld')]), /other\.example.* is never fetched.*"contexts"/);
  await assert.rejects(
    openWith({}, "contexts: { 'https://s.example': gone.jsonld }"),
    /:3:1: contexts: There is no file gone/,
  );
});

test('an export can hold real blank nodes', async (t) => {
  const { kb } = await openWith();
  t.after(() => kb.close());
  await kb.addAtoms({ text: '<e:p>(_:x, _:x).' });
  let text = '';
  for await (const lines of kb.export('ntriples', { blankNodes: true })) text += lines;
  assert.match(text, /^(_:[\w-]+) <e:p> \1 \.\n$/);
});

test('a no-break space where the config needs a blank is named, with its place', async (t) => {
  for (const [config, place] of [
    ['rules:\u00A0[]', '3:7'],
    ['limits:\n\u00A0 maxRows: 5', '4:1'],
    ['limits: { maxRows:\u202F5 }', '3:19'],
    ['rules:\n  -\u00A0a.dlgp', '4:4'],
  ])
    await assert.rejects(openWith({}, config), RegExp(`:${place}: This is a .*no-break space \\(U\\+`));
  const { kb } = await openWith(
    {},
    "# a, b:\u00A0c\ndashboard:\n  - title: 'x, y:\u00A0z'\n    query: |\n      \u00A0? :- p.",
  );
  t.after(() => kb.close());
});
