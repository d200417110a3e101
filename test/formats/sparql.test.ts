import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { parseQuery, queryLanguageOf } from '../../src/formats/index.js';
import { fault, openWith } from './knowledge.js';

const { kb } = await openWith({}, 'prefixes: { ex: "http://e.org/" }');
after(() => kb.close());
await kb.addAtoms({
  text: `person(ada), person(bob), person(cy), age(ada, 36), age(bob, 7), knows(ada, bob), knows(ada, cy),
    knows(bob, _:x), ex:name(ada, "Ada"), between(ada, bob, cy).`,
});

const rows = async (query: string, params = {}) => (await kb.ask(query, { params })).rows.map((row) => row.join(' '));
const value = async (expression: string) => (await kb.ask(`SELECT (${expression} AS ?x) {}`)).rows[0]![0];

test('the language is told from the text', () => {
  for (const text of [
    'select * {}',
    '\n PREFIX a: <a:> ASK {}',
    '# note\nASK {}',
    'ASK{}',
    'SELECT?x{}',
    'SELCT ?x { }',
  ])
    assert.equal(queryLanguageOf(text), 'sparql', text);
  for (const text of ['?(X) :- select(X)', '@prefix a: <a:> ? :- p', '% SELECT {\n? :- p', '[ask] ? :- p'])
    assert.equal(queryLanguageOf(text), 'dlgp', text);
});

test("bare names and the config's prefixes work as in DLGP", async () => {
  assert.deepEqual(await rows('SELECT ?n { <ada> a <person> ; ex:name ?n }'), ['"Ada"']);
  assert.deepEqual(await rows('SELECT ?p ?o { <cy> ?p ?o }'), [
    '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> person',
  ]);
  assert.deepEqual(await rows('SELECT ?s { ?s <knows> ?o FILTER isBlank(?o) }'), ['bob']);
});

test('duplicates stay, also across pages', async () => {
  const query = 'SELECT ?s { ?s <knows> [] }';
  const seen: unknown[] = [];
  for (let cursor: string | null | undefined, more = true; more;) {
    const page = await kb.ask(query, { first: 1, after: cursor });
    seen.push(...page.rows.flat());
    ({ endCursor: cursor, hasNextPage: more } = page.pageInfo);
  }
  assert.deepEqual(seen.sort(), ['ada', 'ada', 'bob']);
});

test('a parameter is put in for its variable throughout', async () => {
  const query = 'SELECT ?who (COUNT(?o) AS ?n) { ?who <knows> ?o FILTER (?o != ?not) } GROUP BY ?who';
  assert.deepEqual(await rows(query, { who: 'ada', not: 'cy' }), ['ada 1']);
  assert.deepEqual(await rows('SELECT ?n { ?s ex:name ?n }', { n: '"} UNION { ?s ?p ?n"' }), []);
});

test('aggregates pass over unbound values, and give one row for no input', async () => {
  const columns = '(COUNT(?a) AS ?n) (SUM(?a) AS ?s) (AVG(?a) AS ?v) (MIN(?a) AS ?m) (GROUP_CONCAT(?a) AS ?c)';
  assert.deepEqual(await rows(`SELECT ${columns} { ?p a <person> OPTIONAL { ?p <age> ?a } }`), ['2 43 21.5 7 "36 7"']);
  assert.deepEqual(await rows(`SELECT ${columns} { ?p <age> ?a FILTER (false) }`), ['0 0 0  ""']);
});

test('a filter that equates two variables is a join, and dates are equal by their instant', async () => {
  const facts = Array.from({ length: 300 }, (_, i) => `left(l${i}, ${i}), right(r${i}, ${i + 299}).`).join('\n');
  const at = (time: string) => `"2020-01-01T${time}"^^xsd:dateTime`;
  await kb.addAtoms({ text: `${facts} left(l, ${at('12:00:00Z')}), right(r, ${at('13:00:00+01:00')}).` });
  const { rows: found, plan } = await kb.ask(
    'SELECT ?a ?b { ?a <left> ?x . ?b <right> ?y FILTER (?x = ?y) } ORDER BY ?a',
  );
  assert.deepEqual(found, [
    ['l', 'r'],
    ['l299', 'r0'],
  ]);
  assert.ok(plan.steps.every((step) => step.rows < 1000));
  assert.deepEqual(
    await rows('SELECT ?a { ?a <left> ?x FILTER EXISTS { ?b <right> ?y FILTER (?x = ?y) } } ORDER BY ?a'),
    ['l', 'l299'],
  );
});

test('a path with a bound end reads only what it reaches, a level at a time', async () => {
  const tree = Array.from({ length: 4094 }, (_, i) => `child(t${(i + 2) >> 1}, t${i + 2}).`);
  await kb.addAtoms({ text: tree.join('\n') });
  for (const [pattern, count, mostRows, mostCalls] of [
    ['<t64> <child>+ ?x', 62, 62, 6],
    ['?x <child>* <t4095>', 12, 11, 12],
    ['<t32> <child> ?y . ?y <child>* ?x', 126, 126, 7],
    ['VALUES ?y { <t64> <t65> <t66> } ?y <child>+ ?x', 186, 186, 6],
  ] as const) {
    const { rows: found, plan } = await kb.ask(`SELECT ?x { ${pattern} }`, { method: 'BACKTRACK' });
    const reads = plan.steps.filter((step) => step.stores.length);
    assert.equal(found.length, count, pattern);
    assert.ok(reads.reduce((sum, step) => sum + step.rows, 0) <= mostRows, plan.text);
    assert.ok(reads.reduce((sum, step) => sum + step.calls, 0) <= 2 * mostCalls, plan.text);
  }
  assert.deepEqual(await rows('SELECT ?x { <nobody> <child>* ?x }'), ['nobody']);
  assert.deepEqual(await rows('SELECT (COUNT(*) AS ?n) { ?x <child>+ ?y }'), ['40962']);
});

test('numbers are exact, and kept by value', async () => {
  for (const [expression, expected] of [
    ['0.1 + 0.2', '0.3'],
    ['2.5 * 0', '0'],
    ['1.5 * -2.5', '-3.75'],
    ['9007199254740993 + 2', '9007199254740995'],
    ['1 / 8', '0.125'],
    ['1 / 0', null],
    ['ROUND(-2.5)', '-2'],
    ['sameTerm(2, 2.0)', 'true'],
    ['xsd:integer(" 12")', '12'],
    ['xsd:integer("1.5")', null],
    ['xsd:boolean("0")', 'false'],
    ['1 != "1"', 'true'],
    ['1 < "2"', null],
    ['5 -2 * 2', '1'],
  ] as const)
    assert.equal(await value(expression), expected, expression);
});

test('a base applies to IRIs and to IRI(), and escapes are read outside strings too', async () => {
  const query = 'BASE <http://e/x/y> SELECT (IRI("a") AS ?i) (<../b> AS ?j) (IRI("#c") AS ?k) (IRI("") AS ?l) {}';
  assert.deepEqual(await rows(query), ['<http://e/x/a> <http://e/b> <http://e/x/y#c> <http://e/x/y>']);
  assert.equal(await value('IRI("a")'), 'a');
  assert.equal(await value('<urn:\\u0078\\U00000079>'), '<urn:xy>');
  assert.equal(await value('ex:\\u00e9'), '<http://e.org/é>');
  assert.equal(await value('"\\\\u0022\\u0022"'), JSON.stringify('\\u0022"'));
});

test('a date and a date-time have no order, and are not equal', async () => {
  const [date, time] = ['"2020-01-01"^^xsd:date', '"2020-01-01T00:00:00"^^xsd:dateTime'];
  const found = await Promise.all(['<', '<=', '>=', '=', '!='].map((test) => value(`${date} ${test} ${time}`)));
  assert.deepEqual(found, [null, null, null, 'false', 'true']);
  assert.deepEqual(await rows(`SELECT (YEAR(?d) AS ?y) { VALUES ?d { ${date} ${time} } FILTER (?d >= ${date}) }`), [
    '2020',
  ]);
  assert.equal(await value(`xsd:dateTime(${date}) <= ${time}`), 'true');
});

test('NOW is one moment in a query and new in the next, and each row draws its own random values', async () => {
  const now = 'SELECT DISTINCT (NOW() AS ?t) { ?s ?p ?o }';
  const first = await rows(now);
  assert.equal(first.length, 1);
  await setTimeout(3);
  assert.notDeepEqual(await rows(now), first);
  for (const draw of ['RAND()', 'UUID()', 'STRUUID()', 'BNODE()', 'BNODE("a")'])
    assert.equal((await rows(`SELECT DISTINCT (${draw} AS ?x) { ?s a <person> }`)).length, 3, draw);
  const digits = (name: string) => `VALUES ?${name} { 0 1 2 3 4 5 6 7 8 9 }`;
  const [half] = await rows(
    `SELECT (COUNT(*) AS ?n) { ${['a', 'b', 'c'].map(digits).join(' ')} FILTER (RAND() < 0.5) }`,
  );
  assert.ok(Number(half) > 300 && Number(half) < 700, half);
});

test('CONSTRUCT and DESCRIBE give their distinct triples as rows', async () => {
  const graph = async (query: string, params = {}) => (await rows(query, params)).sort();
  assert.deepEqual((await kb.ask('DESCRIBE <cy>')).columns, ['subject', 'predicate', 'object']);
  assert.deepEqual(
    await graph(
      'CONSTRUCT { ?subject <social> true . ?a <of> ?subject . ?subject <old> ?none } { ?subject <knows> [] ; <age> ?a }',
    ),
    ['ada social true', 'bob social true'],
  );
  assert.deepEqual(await graph('CONSTRUCT WHERE { ?who <age> ?a }', { who: 'bob' }), ['bob age 7']);
  assert.deepEqual(await graph('CONSTRUCT {} { ?s <age> ?a }'), []);
  await kb.addAtoms({ text: 'home(dee, _:h), in(_:h, _:t), in(_:t, _:h), in(_:t, peru), in(peru, america).' });
  const described = await graph('DESCRIBE ?s <nobody> { ?s <home> [] }');
  assert.deepEqual(described.map((row) => row.replace(/_:\S+/g, '_')).sort(), [
    '_ in _',
    '_ in _',
    '_ in peru',
    'dee home _',
  ]);
});

test('a regular expression takes linear time, and a wrong one is an error', async () => {
  assert.equal(await value(`REGEX("${'a'.repeat(5000)}!", "^(a+)+$")`), 'false');
  await assert.rejects(value('REGEX("a", "(")'), fault(/regular expression "\("/));
});

test('all else is refused by name, with its place', () => {
  for (const [query, name] of [
    ['INSERT DATA { <a> <b> <c> }', 'INSERT'],
    ['DELETE WHERE { ?s ?p ?o }', 'DELETE'],
    ['DROP ALL', 'DROP'],
    ['SELECT * FROM NAMED <g> {}', 'FROM'],
    ['ASK { GRAPH ?g {} }', 'GRAPH'],
    ['ASK { SERVICE SILENT <s> {} }', 'SERVICE'],
    ['ASK { << ?s ?p ?o >> ?q ?r }', 'RDF-star'],
    ['ASK { FILTER (<f>(1)) }', 'function f'],
  ])
    assert.throws(
      () => parseQuery(query!),
      (error: Error) => fault(/^line 1, column \d+: .*is not supported/)(error) && error.message.includes(name!),
      query,
    );
});

test('a mistake is told with its line and column', () => {
  for (const [query, message] of [
    ['SELECT ?s\nWHERE { ?s ?p }', /^line 2, column 15: /],
    ['SELECT ?s {\n  ?s rdff:type ?o }', /^line 2, column 6: The prefix "rdff:" is not declared. Did you mean "rdf"/],
    ['SELECT ?s { ?s knows ?o }', /^line 1, column 16: .*prefix:name or <name>/],
    ['SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }', /^line 1, column 8: \?s has no value for a whole group/],
    ['ASK { ?s ?p ?o FILTER (COUNT(?s) > 1) }', /^line 1, column 24: An aggregate can only stand/],
    ['ASK { ?s ?p ?o BIND (1 AS ?o) }', /\?o already has a value/],
    ['ASK { ?s ?p ?o', /found the end of the query|allow the end of the query/],
  ] as const)
    assert.throws(() => parseQuery(query), fault(message));
});

test('size and nesting are limited', () => {
  for (const query of [
    `ASK ${'{'.repeat(10_000)}`,
    `ASK { FILTER ${'('.repeat(10_000)} }`,
    `ASK { FILTER (${'1 + '.repeat(10_000)}1) }`,
    `ASK { ${'?s ?p ?o . '.repeat(10_000)} }`,
    `ASK { ${'OPTIONAL {} '.repeat(10_000)} }`,
    `ASK { ?s ?p (${'1 '.repeat(10_000)}) }`,
  ])
    assert.throws(
      () => parseQuery(query),
      fault(/limits\.max(Nesting|QueryAtoms)/, 'LIMIT_EXCEEDED'),
      query.slice(0, 30),
    );
});
