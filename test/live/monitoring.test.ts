import Database from 'better-sqlite3';
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { causeForLog } from '../../src/graphql/log.js';
import { spawnServer } from '../support/cli.js';
import { ADMIN_TOKEN, startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { eventually, readMetrics, subscribe } from './clients.js';

const folder = scratch({
  'bering.yaml': `
stores:
  main: { kind: sqlite, path: main.db }
  graph: { kind: oxigraph, path: graph, predicates: [knows] }
  shop: { kind: sqlite, path: shop.db, readOnly: true, views: { stock: { sql: 'SELECT item FROM stock' } } }
`,
});
const PLAIN = 'stores: { main: { kind: sqlite, path: main.db } }\n';
const JOIN = 'query Friends { answers(query: "?(N) :- knows(X, F), name(F, N).", method: BACKTRACK) { rows } }';

let g: TestGateway;
let shop: Database.Database;
const lines: any[] = [];

function send(url: string, query: string, headers = {}, variables = {}) {
  return fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query, variables }),
  });
}

/** By how much each sample grew. A request is recorded just after its reply, so it waits for that. */
async function growth(requests: number, work: () => Promise<unknown>) {
  const total = (samples: object) =>
    Object.entries(samples).reduce((sum, [name, value]) => sum + (name.startsWith('requests_total') ? value : 0), 0);
  const before = await readMetrics(g);
  await work();
  await eventually(async () => total(await readMetrics(g)), total(before) + requests);
  const now = await readMetrics(g);
  return (name: string) => (now[name] ?? 0) - (before[name] ?? 0);
}

async function lineOf(id: string | null, msg: string) {
  const find = () => lines.find((line) => line.id === id && line.msg === msg);
  await eventually(() => Boolean(find()), true);
  return find();
}

before(async () => {
  shop = new Database(join(folder, 'shop.db'));
  shop.exec('CREATE TABLE stock (item TEXT)');
  const stream = { write: (line: string) => void lines.push(JSON.parse(line)) };
  g = await startGateway(folder, { log: { level: 'info', slowQueryMs: 0, stream } });
});
after(() => (shop.close(), g.close()));

describe('/metrics', () => {
  it('counts the writes of each store', async () => {
    const text = 'knows(a, b), knows(a, c), knows(a, d), name(b, "B"), name(c, "C").';
    const grew = await growth(1, () =>
      g.data('mutation ($text: String) { addAtoms(text: $text) { added } }', { text }, { admin: true }),
    );
    assert.equal(grew('requests_total{operation="mutation"}'), 1);
    assert.equal(grew('store_rows_total{store="graph",operation="write"}'), 3);
    assert.equal(grew('store_rows_total{store="main",operation="write"}'), 2);
  });

  it('counts the calls, rows and time that the plan shows, and none for a store that was not asked', async () => {
    let steps: any[] = [];
    const grew = await growth(
      1,
      async () => (steps = (await g.request(JOIN, {}, { plan: true })).extensions.plan.steps),
    );
    assert.equal(grew('requests_total{operation="query"}'), 1);
    assert.equal(grew('request_seconds_count{operation="query"}'), 1);
    for (const store of ['main', 'graph']) {
      const labels = `{store="${store}",operation="enumerate"}`;
      const calls = steps.filter(({ stores }) => stores.includes(store)).reduce((sum, step) => sum + step.calls, 0);
      assert.ok(calls > 0);
      assert.equal(grew(`store_calls_total${labels}`), calls);
      assert.equal(grew(`store_call_seconds_count${labels}`), calls);
      assert.ok(grew(`store_call_seconds_sum${labels}`) > 0);
      assert.ok(grew(`store_rows_total${labels}`) >= 2);
    }
    assert.equal(grew('store_calls_total{store="shop",operation="enumerate"}'), 0);
  });

  it('counts errors by code, those of subscriptions too', async () => {
    const grew = await growth(4, async () => {
      await g.request('{ answers(query: "?(") { rows } }');
      await g.request('{ not GraphQL');
      await g.request('mutation { addAtoms(text: "p(a).") { added } }');
      await subscribe(g, 'subscription { answers(query: "?(") { rows } }').next();
    });
    assert.equal(grew('errors_total{code="BAD_INPUT"}'), 3);
    assert.equal(grew('errors_total{code="UNAUTHENTICATED"}'), 1);
    assert.equal(grew('requests_total{operation="invalid"}'), 1);
    assert.equal(grew('requests_total{operation="subscription"}'), 1);
    assert.equal(grew('request_seconds_count{operation="subscription"}'), 0);
  });

  it('counts the calls that fail', async () => {
    shop.exec('DROP TABLE stock');
    const grew = await growth(1, () =>
      g.request('{ answers(query: "?(I) :- stock(I).", method: BACKTRACK) { rows } }'),
    );
    assert.equal(grew('store_errors_total{store="shop",operation="enumerate"}'), 1);
  });

  it('is in the text format of Prometheus, with no label that a client wrote', async () => {
    const response = await fetch(`${g.url}/metrics`);
    assert.match(response.headers.get('content-type')!, /^text\/plain; version=0\.0\.4/);
    const text = await response.text();
    for (const line of text.split('\n')) assert.match(line, /^(# (HELP|TYPE) .+|bering_\w+(\{.+\})? [\d.e+-]+|)$/);
    assert.match(text, /^bering_store_up\{store="main"\} 1$/m);
    assert.doesNotMatch(text, /Friends|knows/);
  });

  it('needs a token where reading does', async () => {
    const closed = await startGateway(scratch({ 'bering.yaml': PLAIN }), { env: { BERING_READ_TOKEN: 'reader' } });
    try {
      assert.equal((await fetch(`${closed.url}/metrics`)).status, 401);
      assert.equal((await readMetrics(closed, 'reader'))['subscribers'], 0);
    } finally {
      await closed.close();
    }
  });
});

describe('the log', () => {
  it('has a line for each request, under the id that the reply carries', async () => {
    const id = (await send(g.url, JOIN)).headers.get('x-request-id');
    const { time, ms, ...rest } = await lineOf(id, 'request');
    assert.ok(Date.parse(time) > 0 && ms > 0);
    const request = { method: 'POST', path: '/graphql', status: 200, operation: 'query', operationName: 'Friends' };
    assert.deepEqual(rest, { level: 'info', msg: 'request', id, ...request });
  });

  it("takes a client's own id if it is plain, and lists the error codes", async () => {
    await send(g.url, '{ nothing }', { 'x-request-id': 'trace-1' });
    assert.deepEqual((await lineOf('trace-1', 'request')).errors, ['BAD_INPUT']);
    const odd = await send(g.url, JOIN, { 'x-request-id': 'two "words"' });
    assert.match(odd.headers.get('x-request-id')!, /^[\da-f-]{36}$/);
  });

  it('shows a slow query with its plan', async () => {
    await send(g.url, JOIN, { 'x-request-id': 'slow-1' });
    const { level, query, plan } = await lineOf('slow-1', 'slow query');
    assert.equal(level, 'warn');
    assert.match(query, /^query Friends\{answers/);
    assert.match(plan, /knows\(X, F\) in graph: \d+ rows/);
    assert.match(plan, /name\(F, N\) in main: \d+ rows/);
  });

  it('shows a slow subscription once, however often it runs', async () => {
    const stream = subscribe(g, 'subscription Busy { answers(query: "?(X) :- busy(X).") { rows } }');
    await stream.next();
    await g.data('mutation { addAtoms(text: "busy(a).") { added } }', {}, { admin: true });
    await stream.next();
    stream.close();
    assert.equal(lines.filter(({ query }) => query?.startsWith('subscription Busy')).length, 1);
  });

  it('holds no token, and none of the data that a mutation wrote', async () => {
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, 'x-request-id': 'write-1' };
    const mutation =
      'mutation ($t: String) { a: addAtoms(text: "pin(hush1).") { added } addAtoms(text: $t) { added } }';
    await send(g.url, mutation, headers, { t: 'pin(hush2).' });
    await lineOf('write-1', 'slow query');
    await lineOf('write-1', 'request');
    assert.doesNotMatch(JSON.stringify(lines), new RegExp(`${ADMIN_TOKEN}|hush`));
    assert.equal(causeForLog(new Error('No postgres://me:hush@db/x')), 'Error: No postgres://db/x');
  });

  it('goes to standard error as JSON, whole at shutdown, and leaves out probes and quick queries', async () => {
    const server = await spawnServer(scratch({ 'bering.yaml': `${PLAIN}log: { slowQueryMs: 600000 }` }), ['serve']);
    await fetch(`${server.url}/health`);
    await (await send(server.url, '{ stores { name } }', { 'x-request-id': 'last' })).text();
    await server.stop();
    const logged = () => (server.output().match(/^\{.*$/gm) ?? []).map((line) => JSON.parse(line));
    await eventually(() => logged().map(({ id, msg }) => [id, msg]), [['last', 'request']]);
  });
});
