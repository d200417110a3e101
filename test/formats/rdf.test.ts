import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import oxigraph from 'oxigraph';
import { parseQuery, readTheory, writeNTriples } from '../../src/formats/index.js';
import { RDF, atomText } from '../../src/logic/index.js';
import { batchAtoms } from '../../src/store/index.js';
import { scratch } from '../support/scratch.js';
import { fault } from './knowledge.js';
import { tripleAtom } from './random-terms.js';
import { limited, read } from './reading.js';

const xml = (body: string, doctype = '') =>
  `<?xml version="1.0"?>${doctype}\n<rdf:RDF xmlns:rdf="${RDF}" xmlns:e="e:">\n${body}\n</rdf:RDF>`;
const about = (properties: string) => `<rdf:Description rdf:about="e:a">${properties}</rdf:Description>`;
const exceeded = (setting: string) => fault(new RegExp(`:\\d+:\\d+: .*limits\\.${setting}`), 'LIMIT_EXCEEDED');

test('one graph gives the same atoms in every syntax', async () => {
  const long = 'http://www.w3.org/2001/XMLSchema#long';
  const files = {
    'g.nt': `<e:a> <${RDF}type> <e:C> .\n<e:a> <e:p> _:x . # note\n_:x <e:p> "\\u00e9"@FR .\n_:x <e:p> "9007199254740993"^^<${long}> .`,
    'g.ttl': '@prefix e: <e:> . e:a a e:C ; e:p _:x . _:x e:p "é"@fr, 9007199254740993 .',
    'g.rdf': xml(`<e:C rdf:about="e:a"><e:p><rdf:Description rdf:nodeID="x"><e:p xml:lang="fr">&#233;</e:p>
      <e:p rdf:datatype="${long}">9007199254740993</e:p></rdf:Description></e:p></e:C>`),
    'g.jsonld': `{"p": {"@id": "_:x", "p": [{"@value": "é", "@language": "fr"}, 9007199254740993]},
      "@id": "e:a", "@type": "e:C", "@context": {"p": "e:p"}}`,
  };
  const expected = ['<e:C>(<e:a>)', '<e:p>(<e:a>, _:s_bx)', '<e:p>(_:s_bx, "é"@fr)', '<e:p>(_:s_bx, 9007199254740993)'];
  for (const [name, content] of Object.entries(files)) {
    assert.deepEqual((await read(name, content, { scope: 's' })).sort(), expected, name);
    assert.deepEqual((await read('g.owl', content, { scope: 's' })).sort(), expected, `${name} as .owl`);
  }
});

test('a relative IRI is a bare name, unless there is a base', async () => {
  assert.deepEqual(await read('g.ttl', '<a> <p> <#b> .'), ['p(a, <#b>)']);
  assert.deepEqual(await read('g.ttl', '<a> a <../C> .', { base: 'http://e/x/y' }), ['<http://e/C>(<http://e/x/a>)']);
});

test('any triples read back as they were written, and Oxigraph accepts them', async () => {
  const property = fc.asyncProperty(fc.array(tripleAtom, { minLength: 20, maxLength: 40 }), async (atoms) => {
    const text = batchAtoms(atoms)
      .map((batch) => writeNTriples(batch))
      .join('');
    for (const name of ['g.nt', 'g.ttl'])
      assert.deepEqual(new Set(await read(name, text)), new Set(atoms.map(atomText)));
    new oxigraph.Store().load(text, { format: 'application/n-triples' });
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test('Turtle gives the atoms that Oxigraph finds, whether its statements are plain or not', async () => {
  const among = (...texts: string[]) => fc.constantFrom(...texts);
  const list = (item: fc.Arbitrary<string>, separator: string) =>
    fc.array(item, { minLength: 1, maxLength: 2 }).map((items) => items.join(separator));
  const name = among('e:a', ':b-1', 'e:1', '<e:c>', 'u:x', 'e:a', ':c', 'e:a.b', 'e:é');
  const value = among(
    '01',
    '-1.50',
    'true',
    '"x"@EN',
    '"1"^^e:T',
    '"\\u00e9\\n\\"\\\\"',
    '""',
    '1e3',
    '"""a .\ne:a e:b e:c .\n"""',
  );
  const blank = among(' ', ' ', ' ', '\n\t', '\r\n', ' # e:a e:b e:c .\n');
  const pairs = list(
    fc.tuple(fc.oneof(name, among('a')), blank, list(fc.oneof(name, value), ',')).map((parts) => parts.join('')),
    ' ;\n',
  );
  const statement = fc.oneof(
    {
      weight: 8,
      arbitrary: fc.tuple(name, blank, pairs, among(' .\n', '.\r\n', ' ; .\n', '. ')).map((parts) => parts.join('')),
    },
    among('@prefix e: <http://other/> .\n', 'PREFIX e: <urn:e:>\n'),
  );
  const property = fc.asyncProperty(fc.array(statement, { minLength: 10, maxLength: 30 }), async (statements) => {
    const text = `@prefix e: <http://e/> . @prefix : <http://d#> . @prefix u: <urn:bering:name:> .\n${statements.join('')}`;
    const reference = new oxigraph.Store();
    reference.load(text, { format: 'text/turtle' });
    const lines = reference.dump({ format: 'application/n-quads' });
    assert.deepEqual(new Set(await read('g.ttl', text)), new Set(await read('g.nt', lines)));
    const place = new RegExp(`^g\\.ttl:${text.split('\n').length + 1}:3: `);
    await assert.rejects(read('g.ttl', `${text}\n  x:y e:a e:b .\n`), fault(place));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('N-Triples output refuses what is no triple', () => {
  const write = (...terms: string[]) => batchAtoms([{ predicate: 'p', terms }]).map((batch) => writeNTriples(batch));
  assert.throws(() => write('a', 'b', 'c'), fault(/cannot hold p\/3.*DLGP/));
  assert.throws(() => write('1', 'b'), fault(/literal 1 would be a subject/));
});

test('a mistake is told with its file, line and column', async () => {
  const good = '<e:a> <e:p> "x" .\n';
  for (const [name, text, message] of [
    ['g.nt', `${good}<e:a> <e:p> oops .\n`, /^g\.nt:2:13: /],
    ['g.nt', `${good.repeat(9000)}<e:a> <e:p> "x"`, /^g\.nt:9001:16: /],
    ['g.nt', '@prefix e: <e:> .', /:1:1: This is Turtle/],
    ['g.nt', '<e:a> <e:p> <e:b> <e:g> .', /:1:1: Named graphs/],
    ['g.ttl', `${good}<e:a>\n    <e:p> x:y .`, /^g\.ttl:3:11: .*"x:"/],
    ['g.ttl', `${good.repeat(9000)}<e:a> <e:p> """a\nb""", ^ .`, /^g\.ttl:9002:7: /],
    ['g.ttl', `${good}<e:a> <e:p> [ <e:q> 1`, /^g\.ttl:2:22: /],
    ['g.ttl', `${good}<e:a> <e:p> <e:b>`, /^g\.ttl:2:18: /],
    ['g.ttl', '<e:g> { <e:a> <e:p> 1 }', /:1:7: Named graphs/],
    ['g.ttl', '<< <e:a> <e:p> 1 >> <e:q> 2 .', /:1:1: RDF-star/],
    ['g.rdf', xml(about('<e:p>x</e:q>')), /^g\.rdf:3:45: /],
    ['g.rdf', xml(about('')).slice(0, -10), /^g\.rdf:4:1: Unclosed/],
    ['g.rdf', xml(about('<e:p>a <e:B/></e:p>')), /:3:\d+: .*parseType="Literal"/],
    ['g.rdf', xml('<rdf:Description about="e:a"/>'), /:3:\d+: .*"rdf:about"/],
    ['g.rdf', xml(about('<e:p rdf:resource="e:b"><e:C/></e:p>')), /:3:\d+: .*has its value already/],
    ['g.rdf', xml(about('<e:p unit="kg">1</e:p>')), /:3:\d+: .*"unit" with a prefix/],
    ['g.xml', '<html>\n<body/></html>', /:1:6: This XML is not RDF\/XML/],
    ['g.owl', 'Prefix(:=<e:>)\nOntology()', /:1:1: .*functional syntax/],
    ['g.jsonld', '{"@id": "e:a",\n "e:p": [1,]}', /^g\.jsonld:2:12: Expected a JSON value/],
    ['g.jsonld', '[{"@id": "e:a"},\n {"@id": 5}]', /^g\.jsonld:2:2: /],
    ['g.jsonld', '{"@id": "e:g", "@graph": []}', /:1:16: .*named graph/],
    ['g.json', '[{"name": "Ada"}]', /:1:1: This is plain JSON/],
  ] as const)
    await assert.rejects(read(name, text), fault(message));
});

test('XML text is whole across comments, CDATA and entities', async () => {
  const file = xml(
    about('<e:p>a<!-- c -->b<![CDATA[<]]>&two;</e:p>'),
    '<!DOCTYPE r [<!ENTITY one "1"><!ENTITY two "&one;&one;">]>',
  );
  assert.deepEqual(await read('g.rdf', file), ['<e:p>(<e:a>, "ab<11")']);
});

test('xml:base holds on a property, and lists are read', async () => {
  const based = '<e:p xml:base="http://z/y/" rdf:resource="../k"/><e:p rdf:resource="k"/>';
  assert.deepEqual(await read('g.rdf', xml(about(based))), ['<e:p>(<e:a>, <http://z/k>)', '<e:p>(<e:a>, k)']);
  const nested = '<e:p rdf:parseType="Resource"><e:q>1</e:q><e:q rdf:parseType="Collection"><e:C/><e:C/></e:q></e:p>';
  assert.equal((await read('g.rdf', xml(about(nested)))).length, 9);
});

async function readWarned(name: string, text: string, options = {}) {
  const warnings: string[] = [];
  const atoms = await read(name, text, { ...options, onWarning: (each) => warnings.push(each) });
  return { atoms, warnings: warnings.join('\n') };
}

test('the graphs of a dataset go into the one graph, or just those that are picked', async () => {
  for (const [name, text] of Object.entries({
    'd.nq':
      '<e:a> <e:p> "0" .\n<e:a> <e:p> "1" <e:g> .\n<e:a> <e:p> "2" <http://h/2> . # rare\n<e:a> <e:p> "3" _:k .\n',
    'd.trig':
      '<e:a> <e:p> "0" .\n<e:g> {\n<e:a> <e:p> "1" .\n}\nGRAPH <http://h/2> { <e:a> <e:p> "2" }\n_:k { <e:a> <e:p> "3" }',
  })) {
    const triples = (...objects: number[]) => objects.map((object) => `<e:p>(<e:a>, "${object}")`);
    const all = await readWarned(name, text);
    assert.deepEqual(all.atoms, triples(0, 1, 2, 3));
    assert.match(all.warnings, /3 graphs \(<e:g>, <http:\/\/h\/2>, a blank node\) go into the one graph.*--graph/);
    assert.deepEqual(await read(name, text, { graphs: ['default', '<e:g>'] }), triples(0, 1));
    const some = await readWarned(name, text, { graphs: ['h:2', 'e:x'], prefixes: { h: 'http://h/' } });
    assert.deepEqual(some.atoms, triples(2));
    assert.match(some.warnings, /Left out: 3 triples of 3 graphs \(default, <e:g>.*\n.*no triple in the graph e:x/);
  }
});

test('a relative IRI that is more than a word, and has no base, is reported once', async () => {
  for (const [name, text] of Object.entries({
    'g.ttl': '<#me> <e:p> <#you> .',
    'g.rdf': xml('<e:C rdf:ID="me"/><e:C rdf:about="#you"/>'),
    'g.jsonld': '{"@id": "#me", "e:p": {"@id": "#you"}}',
  })) {
    assert.match((await readWarned(name, text)).warnings, /^g\.\w+:\d+:\d+: The relative IRI <#me> .*--base IRI\.$/);
    assert.equal((await readWarned(name, text, { base: 'http://b/' })).warnings, '');
  }
  assert.equal((await readWarned('g.ttl', '<ada> <knows> <Bob> .')).warnings, '');
});

test('RDF/XML may have a typed node for its root, repeat an rdf:ID, and hold XML', async () => {
  const person = '<e:Person xmlns:e="e:"><e:name>Ada</e:name></e:Person>';
  assert.deepEqual(await read('g.rdf', person), ['<e:Person>(_:local_n1)', '<e:name>(_:local_n1, "Ada")']);
  await assert.rejects(read('g.xml', person), fault(/typed node, give the file the ending \.rdf/));
  const twice = xml('<e:C rdf:ID="a"/><e:D rdf:ID="a"/><e:E rdf:ID="a"/>');
  assert.match(
    (await readWarned('g.rdf', twice, { base: 'http://b/' })).warnings,
    /^g\.rdf:3:\d+: The rdf:ID "a" stands twice.*$/,
  );
  const [literal] = await read(
    'g.rdf',
    xml(about('<e:p rdf:parseType="Literal"><e:b z="1" a="&quot;"><e:i/>&lt;</e:b></e:p>')),
  );
  assert.ok(literal!.includes(JSON.stringify('<e:b xmlns:e="e:" a="&quot;" z="1"><e:i></e:i>&lt;</e:b>')), literal);
});

test('a JSON-LD key without an IRI is reported', async () => {
  const warnings: string[] = [];
  const atoms = await read('g.jsonld', '{"@id": "e:a", "e:p": 1, "loose": 2}', {
    onWarning: (each) => warnings.push(each),
  });
  assert.deepEqual(atoms, ['<e:p>(<e:a>, 1)']);
  assert.match(warnings.join(), /^g\.jsonld:1:1: .*"loose"/);
});

test('statement size, nesting and entity expansion are limited', async () => {
  const long = 'x'.repeat(2000);
  for (const [name, text] of Object.entries({
    'g.nt': `<e:a> <e:p> "${long}" .\n`,
    'g.ttl': `<e:a> <e:p> "${long}" .\n`,
    'open.ttl': `<e:a> <e:p> """${'a\n'.repeat(100_000)}`,
    'g.rdf': xml(about(`<e:p>${long}</e:p>`)),
    'g.jsonld': `[{"e:p": "${long}"}]`,
  }))
    await assert.rejects(read(name, text, limited({ maxStatementBytes: 1000 })), exceeded('maxStatementBytes'));
  for (const [name, text] of Object.entries({
    'g.ttl': `<e:a> <e:p> ${'[ <e:p> ('.repeat(10_000)}`,
    'g.rdf': xml('<e:C><e:p>'.repeat(10_000)),
    'g.jsonld': '{"e:p": ['.repeat(10_000),
  }))
    await assert.rejects(read(name, text), exceeded('maxNesting'));
  const levels = Array.from({ length: 12 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join('');
  const laughs = (uses: string) =>
    read('g.rdf', xml(about(`<e:p>${uses}</e:p>`), `<!DOCTYPE r [<!ENTITY e0 "ha">${levels}]>`));
  await assert.rejects(laughs('&e12;'), exceeded('maxEntityBytes'));
  await assert.rejects(laughs('&e4;'.repeat(1000)), exceeded('maxEntityBytes'));
  await assert.rejects(
    read('g.rdf', xml(about('<e:p>&a;</e:p>'), '<!DOCTYPE r [<!ENTITY a "&a;">]>')),
    exceeded('maxNesting'),
  );
});

test('no file or query fetches a URL or reads another file', async (t) => {
  let connections = 0;
  const server = createServer((_, response) => response.end('{"@context": {}}')).on('connection', () => connections++);
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  t.after(() => server.close());
  const other = join(scratch({ 'other.ttl': '<e:other> a <e:C> .' }), 'other.ttl');
  for (const url of [`http://127.0.0.1:${(server.address() as AddressInfo).port}/x`, pathToFileURL(other).href]) {
    for (const context of [
      `"${url}"`,
      `[{}, "${url}"]`,
      `{"@version": 1.1, "@import": "${url}"}`,
      `{"@version": 1.1, "p": {"@id": "e:p", "@context": "${url}"}}`,
    ])
      await assert.rejects(read('g.jsonld', `{"@context": ${context}, "p": {"e:q": 1}}`), fault(/never fetched/));
    for (const doctype of [`SYSTEM "${url}"`, `[<!ENTITY x SYSTEM "${url}">]`, `[<!ENTITY % x SYSTEM "${url}">%x;]`])
      await assert.rejects(
        read('g.rdf', xml(about('<e:p>&x;</e:p>'), `<!DOCTYPE r ${doctype}>`)),
        fault(/never (fetched|read)/),
      );
    const ontology = join(scratch({ 'o.ttl': `<e:o> <http://www.w3.org/2002/07/owl#imports> <${url}> .` }), 'o.ttl');
    const { theory, warnings } = await readTheory(ontology);
    assert.match(warnings.join(), /import of .* is not fetched/);
    assert.doesNotMatch(JSON.stringify(theory), /e:other/);
    for (const query of [`ASK { SERVICE <${url}> { ?s ?p ?o } }`, `ASK FROM <${url}> { ?s ?p ?o }`, `LOAD <${url}>`])
      assert.throws(() => parseQuery(query), fault(/(SERVICE|FROM|LOAD) is not supported/));
  }
  assert.equal(connections, 0);
});
