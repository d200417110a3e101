import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { test, type TestContext } from 'node:test';
import { getIntrospectionQuery } from 'graphql';
import { until } from '../faults/workload.js';
import { ADMIN_TOKEN, startGateway, type Reply, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { add, ask, dataOf, facts, mutate, refused, rows } from './asking.js';

async function gatewayWith(t: TestContext, limits: object, text = '', files: Record<string, string> = {}) {
  const stores = {
    tables: { kind: 'sqlite', path: 'tables.db' },
    triples: { kind: 'oxigraph', path: 'triples', predicates: ['q'] },
  };
  const schema = 'schema.graphql' in files ? 'schema.graphql' : undefined;
  const folder = scratch({ 'bering.yaml': JSON.stringify({ limits, stores, schema }), 'facts.dlgp': text, ...files });
  const gateway = await startGateway(folder);
  t.after(gateway.close);
  await gateway.kb.load([`${folder}/facts.dlgp`]);
  return gateway;
}

const over = (reply: Reply, limit: string) => refused(reply, { code: 'LIMIT_EXCEEDED', setting: `limits.${limit}` });
const list = (count: number, item: (i: number) => string) =>
  Array.from({ length: count }, (_, i) => item(i)).join(', ');

test('maxBodyBytes and maxUploadBytes', async (t) => {
  const gateway = await gatewayWith(t, { maxBodyBytes: 1000, maxUploadBytes: 5000 });
  const send = (body: string | FormData, headers: Record<string, string>) =>
    fetch(`${gateway.url}/graphql`, { method: 'POST', headers, body });
  const json = (bytes: number) =>
    send('{"query": "{ __typename }"}'.padEnd(bytes), { 'content-type': 'application/json' });
  assert.equal((await json(1000)).status, 200);
  const tooLarge = await json(1001);
  assert.equal(tooLarge.status, 413);
  over((await tooLarge.json()) as Reply, 'maxBodyBytes');
  const upload = async (bytes: number, token: string) => {
    const form = new FormData();
    form.set(
      'operations',
      JSON.stringify({ query: 'mutation ($f: KbFile!) { upload(file: $f) { added } }', variables: { f: null } }),
    );
    form.set('map', '{"0": ["variables.f"]}');
    form.set('0', new Blob(['p(a).'.padEnd(bytes)]), 'a.dlgp');
    return (await (await send(form, { authorization: `Bearer ${token}` })).json()) as Reply;
  };
  over(await upload(3000, 'not-the-admin'), 'maxBodyBytes');
  over(await upload(5000, ADMIN_TOKEN), 'maxUploadBytes');
  assert.equal(dataOf(await upload(3000, ADMIN_TOKEN)).upload.added, 1);
});

test('maxDepth and maxAliases, also through fragments; introspection always works', async (t) => {
  const { request, data } = await gatewayWith(t, { maxDepth: 3, maxAliases: 5 });
  await data('{ answers(query: "? :- p(a)") { plan { text } } }');
  over(await request('{ answers(query: "? :- p(a)") { plan { steps { rows } } } }'), 'maxDepth');
  over(
    await request('{ answers(query: "? :- p(a)") { ...P } } fragment P on KbAnswers { plan { steps { rows } } }'),
    'maxDepth',
  );
  await data(getIntrospectionQuery());
  await data(`{ ${list(5, (i) => `a${i}: __typename`)} }`);
  over(await request(`{ ${list(6, (i) => `a${i}: __typename`)} }`), 'maxAliases');
  const doubling = list(40, (i) => `fragment F${i} on Query { ...F${i + 1} ...F${i + 1} }`);
  over(await request(`{ ...F0 } ${doubling} fragment F40 on Query { __typename }`), 'maxAliases');
});

test('maxRows, maxQueryAtoms and maxCost', async (t) => {
  const schema = 'type Thing @class(predicate: "thing") { id: ID! others: [Thing!]! @property(predicate: "near") }';
  const text = facts(100, (i) => `p(n${i}, ${i}), thing(t${i % 10}), near(t${i % 10}, t${Math.floor(i / 10)})`);
  const gateway = await gatewayWith(t, { maxRows: 99, maxQueryAtoms: 5, maxCost: 300 }, text, {
    'schema.graphql': schema,
  });
  assert.equal((await rows(gateway, '?(X) :- p(X, N), N > 0')).length, 99);
  over(await ask(gateway, '?(X) :- p(X, N)'), 'maxRows');
  over(await gateway.request('{ enumerate(predicate: "p", pattern: [null, null]) { atoms { terms } } }'), 'maxRows');
  await rows(gateway, `? :- ${list(5, (i) => `p(X${i}, ${i})`)}`);
  over(await ask(gateway, `? :- ${list(6, (i) => `p(X${i}, ${i})`)}`), 'maxQueryAtoms');
  over(await ask(gateway, `ASK { ?x <p> ${list(6, (i) => `?y${i}`)} }`), 'maxQueryAtoms');
  const pages = (count: number) =>
    `{ ${list(count, (i) => `a${i}: answers(query: "?(X, N) :- p(X, N)", first: 50) { records }`)} }`;
  await gateway.data(pages(3));
  over(await gateway.request(pages(4)), 'maxCost');
  const nested = `${'others(first: 3) { '.repeat(8)} id ${'}'.repeat(8)}`;
  over(await gateway.request(`{ thing(id: "t0") { ${nested} } }`), 'maxCost');
});

test('maxTokens, in which a string is one token whatever it holds', async (t) => {
  const { request, data } = await gatewayWith(t, { maxTokens: 100 });
  const noise = '{ [ # , '.repeat(200);
  await data(`{ check(predicate: "p", terms: ["\\"${noise}\\"", """ "${noise}" """]) } # ${noise}`);
  over(await request(`{ check(predicate: "p", terms: [${list(100, String)}]) }`), 'maxTokens');
  const check = (terms: string[]) =>
    request('query ($terms: [KbTerm!]!) { check(predicate: "p", terms: $terms) }', { terms });
  dataOf(await check([`"${noise}"`]));
  over(await check(Array(100).fill('a')), 'maxTokens');
});

test('maxMemoryMb', async (t) => {
  const gateway = await gatewayWith(
    t,
    { maxMemoryMb: 1 },
    facts(300, (i) => `p(${i}), q(${i})`),
  );
  over(await ask(gateway, 'SELECT ?a ?b { ?a a <p> . ?b a <q> } ORDER BY DESC(?b) OFFSET 89999'), 'maxMemoryMb');
  assert.equal((await rows(gateway, '?(X) :- p(X), q(X)')).length, 300);
});

test('a large reply, which is written in pieces, arrives whole by every way out', async (t) => {
  const texts = Array.from({ length: 6000 }, (_, i) =>
    i === 3000 ? 'é'.repeat(400_000) : `😀 text ${i}`.padEnd(60, '.'),
  );
  const gateway = await gatewayWith(
    t,
    {},
    facts(texts.length, (i) => `p(${i}, "${texts[i]}")`),
  );
  const field = 'answers(query: "SELECT ?n ?t { ?n <p> ?t } ORDER BY ?n") { records rows count }';
  const answers = {
    records: texts.map((t, n) => ({ n, t })),
    rows: texts.map((text, n) => [String(n), `"${text}"`]),
    count: texts.length,
  };
  // The second time, the document is known and skips Yoga.
  for (let i = 0; i < 2; i++) assert.deepEqual(await gateway.request(`{ ${field} }`), { data: { answers } });
  const partial = await gateway.request(`{ ${field} why(predicate: "!", terms: []) { text } }`, {}, { plan: true });
  refused(partial, { code: 'BAD_INPUT' });
  assert.deepEqual(partial.data, { answers, why: null });
  assert.ok(partial.extensions.plan.text);
  const stream = await fetch(`${gateway.url}/graphql?query=${encodeURIComponent(`{ ${field} }`)}`, {
    headers: { accept: 'text/event-stream' },
  });
  assert.deepEqual(JSON.parse(/^data: (.+)$/m.exec(await stream.text())![1]!), { data: { answers } });
});

test('requestsPerSecond, which spares the probes', async (t) => {
  const { url } = await gatewayWith(t, { requestsPerSecond: 2 });
  const burst = (path: string) => Promise.all(Array.from({ length: 30 }, () => fetch(url + path)));
  const replies = await burst('/graphql?query={__typename}');
  assert.ok(replies.filter(({ ok }) => ok).length >= 2);
  const denied = replies.find(({ status }) => status === 429)!;
  assert.equal(denied.headers.get('retry-after'), '1');
  over((await denied.json()) as Reply, 'requestsPerSecond');
  assert.ok((await burst('/health')).every(({ ok }) => ok));
  await until('it admits again', async () => (await fetch(`${url}/graphql?query={__typename}`)).ok);
});

const GRAPH = facts(
  2000,
  (i) =>
    `p(n${i % 200}, n${(i * 7 + Math.floor(i / 200) * 13) % 200}), q(n${i % 200}, n${(i * 3 + Math.floor(i / 200) * 17) % 200})`,
);
/** Far too many matches, of which none passes the test. */
const endless = (name: string) =>
  `?(X0) :- ${list(12, (i) => `${name}(X${i}, X${i + 1})`)}, concat(${list(13, (i) => `str(X${i})`)}) = "none"`;

/** Resolves once the process is idle, which it never is while a query runs. */
async function workStops({ kb }: TestGateway) {
  let calls = 0;
  kb.federation.events.on('call', () => calls++);
  const isIdle = async () => {
    const [before, start] = [calls, performance.eventLoopUtilization()];
    await sleep(150);
    return calls === before && performance.eventLoopUtilization(start).utilization < 0.5;
  };
  await until('the work has stopped', isIdle, 20_000);
}

test('timeoutMs stops the work of every method, on both embedded stores', async (t) => {
  const gateway = await gatewayWith(t, { timeoutMs: 300 }, GRAPH);
  const replies = ['p', 'q'].flatMap((name) =>
    ['AUTO', 'BACKTRACK', 'CSP', 'NATIVE'].map((method) =>
      gateway.request(`query ($q: String!) { answers(query: $q, method: ${method}) { count } }`, { q: endless(name) }),
    ),
  );
  for (const reply of await Promise.all(replies)) over(reply, 'timeoutMs');
  await workStops(gateway);
});

test('a client that leaves stops its query', async (t) => {
  const gateway = await gatewayWith(t, { timeoutMs: 600_000 }, GRAPH);
  const leave = new AbortController();
  gateway.kb.federation.events.once('call', () => leave.abort());
  const query = `{ answers(query: ${JSON.stringify(endless('p'))}) { count } }`;
  await assert.rejects(fetch(`${gateway.url}/graphql?query=${encodeURIComponent(query)}`, { signal: leave.signal }));
  await workStops(gateway);
});

test('changes that race cannot together break a constraint', async (t) => {
  const gateway = await gatewayWith(t, {});
  dataOf(await mutate(gateway, 'addRules', 'taken(X) :- q(X). [apart] ! :- p(X), taken(X).'));
  const pairs = Array.from({ length: 12 }, (_, i) =>
    Promise.all(['p', 'q'].map((name) => mutate(gateway, 'addAtoms', `${name}(k${i}).`))),
  );
  for (const pair of await Promise.all(pairs)) {
    const losers = pair.filter(({ errors }) => errors);
    assert.equal(losers.length, 1);
    refused(losers[0]!, { code: 'CONSTRAINT_VIOLATED' });
  }
  assert.deepEqual(await rows(gateway, '?(X) :- p(X), q(X)'), []);

  await add(gateway, 'p(alone).');
  const race = [mutate(gateway, 'addAtoms', 'banned(alone).'), mutate(gateway, 'addRules', '! :- p(X), banned(X).')];
  assert.equal((await Promise.all(race)).filter(({ errors }) => errors).length, 1);
  assert.deepEqual((await gateway.data('{ violations { constraint } }')).violations, []);
});
