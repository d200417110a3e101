import assert from 'node:assert/strict';
import { get } from 'node:http';
import { after, test } from 'node:test';
import oxigraph from 'oxigraph';
import { graphRows, isomorphic } from '../public/rdf-rows.js';
import { csvResult, jsonResult, tsvResult, xmlResult, type Table } from '../public/sparql-results.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const AWKWARD = 'a "b", <c> & ]]> d\te\r\nf \\ é😀';
const gateway = await startGateway(
  scratch({
    'bering.yaml': `
stores:
  main: { kind: sqlite, path: main.db }
  graph: { kind: oxigraph, path: graph, predicates: ['<http://e/next>'] }
prefixes: { e: 'http://e/' }
rules: [rules.dlgp]
limits: { maxRows: 30000, maxBodyBytes: 100000, maxDerivedAtoms: 50, maxRewritings: 50 }
access:
  roles:
    staff: { token: the-token-of-the-staff }
    guest: { deny: ['e:pay'] }
  anonymous: guest
`,
    'rules.dlgp': `e:before(X, Y) :- e:next(X, Y).
      e:count(Y) :- e:count(X), Y = X + 1. e:count(0).`,
  }),
);
after(() => gateway.close());
await gateway.kb.addAtoms({
  text: `e:note(e:a, ${JSON.stringify(AWKWARD)}), e:note(ada, "chat"@fr), e:note(_:x, 1.5), e:note(_:x, "2020-01-01"^^xsd:date),
    e:next(e:a, e:b), e:next(e:b, e:c), e:next(e:c, _:x), e:pay(e:a, 10), e:bell(e:a, "\\u0007"), e:Thing(e:a).`,
});

const address = (query: string) => `${gateway.url}/sparql?query=${encodeURIComponent(query)}`;
const ask = (query: string, headers: Record<string, string> = {}) => fetch(address(query), { headers });
const text = async (query: string, accept: string) => (await ask(query, { accept })).text();
const refusal = async (reply: Response) => `${reply.status} ${((await reply.json()) as any).errors[0].message}`;
const post = (type: string, body: string | Buffer) =>
  fetch(`${gateway.url}/sparql`, { method: 'POST', headers: { 'content-type': type }, body });
const digits = (count: number) =>
  Array.from({ length: count }, (_, i) => `VALUES ?d${i} { 0 1 2 3 4 5 6 7 8 9 }`).join(' ');

test('each format of results carries the same terms', async () => {
  const query = 'SELECT ?s ?o ?none { ?s e:note ?o } ORDER BY ?s ?o';
  const table = jsonResult(await text(query, 'application/json; charset=utf-8')) as Table;
  assert.deepEqual(
    table.solutions.map(({ s, o }) => [s!.replace(/^_:.*/, '_'), o]),
    [
      ['_', '1.5'],
      ['_', '"2020-01-01"^^<http://www.w3.org/2001/XMLSchema#date>'],
      ['<urn:bering:name:ada>', '"chat"@fr'],
      ['<http://e/a>', JSON.stringify(AWKWARD)],
    ],
  );
  assert.deepEqual(xmlResult(await text(query, 'text/csv;q=0.5, application/sparql-results+xml')), table);
  assert.deepEqual(tsvResult(await text(query, 'text/tab-separated-values')), table);
  assert.equal((csvResult(await text(query, 'text/csv')) as Table).solutions[3]!['o'], `=${AWKWARD}`);
  assert.equal(await text('SELECT ?o { <urn:bering:name:ada> e:note ?o }', 'text/csv'), 'o\r\nchat\r\n');
  assert.match(await refusal(await ask('SELECT * { ?s e:bell ?o }', { accept: 'text/xml' })), /^400 .*U\+0007.*JSON/);
  assert.match(await refusal(await ask('ASK {}', { accept: 'text/csv' })), /^406 .*sparql-results\+json/);
});

test('a graph comes as Turtle, N-Triples or RDF/XML, across stores and through the rules', async () => {
  const query = 'CONSTRUCT { ?s a e:Later ; e:note ?o } { e:b e:before+ ?s OPTIONAL { ?s e:note ?o } }';
  const turtle = graphRows(await text(query, '*/*'), 'text/turtle');
  assert.equal(turtle.length, 4);
  for (const type of ['application/n-triples', 'application/rdf+xml'])
    assert.ok(isomorphic(turtle, graphRows(await text(query, type), type)), type);
});

test('the service describes itself', async () => {
  const store = new oxigraph.Store();
  store.load(await (await fetch(`${gateway.url}/sparql`)).text(), { format: 'text/turtle' });
  const pattern = `?s a sd:Service ; sd:endpoint <${gateway.url}/sparql> ; sd:supportedLanguage sd:SPARQL11Query`;
  assert.equal(store.query(`PREFIX sd: <http://www.w3.org/ns/sparql-service-description#> ASK { ${pattern} }`), true);
});

test("tokens, roles and limits are the gateway's", async () => {
  const query = 'ASK { e:a ?p 10 }';
  assert.equal(jsonResult(await (await ask(query)).text()), false);
  assert.equal(jsonResult(await (await ask(query, { authorization: 'Bearer the-token-of-the-staff' })).text()), true);
  assert.equal((await ask(query, { authorization: 'Bearer wrong' })).status, 401);
  assert.match(
    await refusal(await post('application/sparql-query', `ASK {}${' '.repeat(100_000)}`)),
    /^413 .*maxBodyBytes/,
  );
});

test('a request that is not understood is refused with its cause', async () => {
  const form = 'application/x-www-form-urlencoded';
  for (const [reply, expected] of [
    [ask('SELECT ?s {\n?s ?p }'), /^400 line 2, column 7/],
    [ask('?(X) :- e:Thing(X).'), /^400 This is no SPARQL query/],
    [ask('ASK { _:a ?p ?o OPTIONAL { _:a ?q ?r } }'), /^400 .*_:a stands in two basic patterns/],
    [post(form, 'update=CLEAR+ALL'), /^400 .*only queries/],
    [post(form, 'query=ASK+%7B+%3Fs+%3Fp+%22%E9%22+%7D'), /^400 .*not percent-encoded UTF-8/],
    [post(form, 'qeury=ASK+%7B%7D'), /^400 .*no field "query"/],
    [post('application/sparql-query', Buffer.from('ASK { ?s ?p "é" }', 'latin1')), /^400 .*not valid UTF-8/],
    [post('application/json', '{}'), /^415 /],
  ] as const)
    assert.match(await refusal(await reply), expected);
  assert.equal(await gateway.kb.entails('ASK { _:a ?p ?o OPTIONAL { _:a ?q ?r } }'), true);
});

test('warnings are headers', async () => {
  const reply = await fetch(`${address('SELECT * { ?s e:noté ?o }')}&default-graph-uri=urn:g`);
  assert.match(reply.headers.get('bering-warning')!, /default-graph-uri.*not\\u00e9/);
});

test('a result that is not complete never looks complete', async () => {
  assert.match(await refusal(await ask('SELECT ?n { ?n a e:count }')), /^400 A budget ran out/);
  assert.match(await refusal(await ask('ASK { ?n a e:count FILTER (?n < 0) }')), /^400 A budget ran out/);
  const whole = await ask(`SELECT * { ${digits(4)} }`);
  assert.equal(whole.headers.get('transfer-encoding'), 'chunked');
  assert.equal((jsonResult(await whole.text()) as Table).solutions.length, 10_000);

  const long = `SELECT * { ${digits(5)} BIND ("${'x'.repeat(30)}" AS ?x) }`;
  await assert.rejects((await ask(long)).text());
  const received = await new Promise<string>((resolve) =>
    get(address(long), { headers: { accept: 'text/csv' } }, (reply) => {
      let body = '';
      reply.on('data', (chunk) => (body += chunk)).on('error', () => resolve(body));
    }),
  );
  assert.match(received.slice(-200), /\n"ERROR: .*limits\.maxRows/);
  assert.throws(() => csvResult(received), /Quote Not Closed|Invalid Record Length/);
});

test('another gateway reads this one as a sparql store', async (t) => {
  const source = await startGateway(scratch({ 'bering.yaml': 'stores:\n  main: { kind: sqlite, path: main.db }\n' }));
  t.after(() => source.close());
  const many = Array.from({ length: 3000 }, (_, i) => `rank(n${i}, ${i}).`).join('\n');
  await source.kb.addAtoms({
    text: `person(ada), knows(ada, _:x), name(_:x, ${JSON.stringify(AWKWARD)}), name(ada, "Ada"@en). ${many}`,
  });
  const front = await startGateway(
    scratch({ 'bering.yaml': `stores:\n  far: { kind: sparql, url: '${source.url}/sparql' }\n` }),
  );
  t.after(() => front.close());
  for (const query of [
    '?(N) :- person(P), knows(P, Q), name(Q, N).',
    '?(P) :- name(P, "Ada"@en).',
    '?(X, R) :- rank(X, R), R > 2990.',
    'SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p',
  ]) {
    const [ours, theirs] = await Promise.all([front, source].map(({ kb }) => kb.ask(query, { sorted: true })));
    assert.ok(theirs!.rows.length);
    assert.deepEqual(ours!.rows, theirs!.rows, query);
  }
});
