import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { isListening } from '../../stores/server.js';
import { until } from '../faults/workload.js';
import { bering, spawnServer } from '../support/cli.js';
import { ADMIN_TOKEN, post, startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { add, ask, facts, isReady, mutate, refused, rows } from './asking.js';

const SIZE = 20_000;
const STORES = `
stores:
  tables: { kind: sqlite, path: tables.db }
  triples: { kind: oxigraph, path: triples, predicates: [right, q] }`;
const folder = scratch({ 'bering.yaml': STORES });
const server = await spawnServer(folder, ['serve'], { NODE_OPTIONS: '--max-old-space-size=512' });
after(() => server.stop('SIGKILL'));
await add(
  server,
  facts(SIZE, (i) => `left(<http://example.org/left/${i}>, ${i}), right(<http://example.org/right/${i}>, ${i})`),
);
const lives = async () => assert.deepEqual(await rows(server, '?(N) :- left(<http://example.org/left/7>, N)'), ['7']);

test('under a 512 MB heap, cross products are refused and the server lives', async () => {
  const product = '?a <left> ?b . ?c <right> ?d';
  const queries = ['?(A, B, C, D) :- left(A, B), right(C, D)', `SELECT * { ${product} } ORDER BY ?b ?d`];
  for (const reply of await Promise.all(queries.map((query) => ask(server, query))))
    refused(reply, { code: 'LIMIT_EXCEEDED' });
  await lives();
});

test('so are queries that are 10,000 deep, in each language', async () => {
  const nest = (open: string, inner: string, close: string) => open.repeat(10_000) + inner + close.repeat(10_000);
  const replies = [
    await post(server.url, `{ why(predicate: "p", terms: []) ${nest('{ premises ', '{ rule }', '}')} }`),
    await post(server.url, `{ answers(query: "?", params: ${nest('[', '', ']')}) { count } }`),
    await post(
      server.url,
      `{ ...F0 } ${facts(10_000, (i) => `fragment F${i} on Query { ...F${i + 1} }`).replaceAll('}.', '}')}`,
    ),
    await ask(server, `?(X) :- left(X, N), N > ${nest('(', '1', ')')}`),
    await ask(server, `?(X) :- left(X, N), N > ${nest('1 + ', '1', '')}`),
    await ask(server, `SELECT * ${nest('{', '?a <left> ?b', '}')}`),
    await ask(server, `?(X0) :- ${Array.from({ length: 10_000 }, (_, i) => `left(X${i}, X${i + 1})`).join()}`),
  ];
  const body = `{"query": "query ($p: KbJSON) { entails(query: \\"?\\", params: $p) }", "variables": {"p": ${nest('[', '', ']')}}}`;
  const headers = { 'content-type': 'application/json' };
  replies.push((await (await fetch(`${server.url}/graphql`, { method: 'POST', headers, body })).json()) as object);
  for (const reply of replies) refused(reply, { code: 'LIMIT_EXCEEDED' });
  await lives();
});

test('so are requests within the body limit that would swell when parsed, computed or written out', async () => {
  await add(server, `long("${'x'.repeat(2_000_000)}").`);
  const aliases = Array.from({ length: 400 }, (_, i) => `a${i}: rows`).join(' ');
  const requests = [
    () => post(server.url, `{ ${'a '.repeat(5_000_000)}}`),
    () => post(server.url, `${'#\n'.repeat(3_000_000)}{ __typename }`),
    () => post(server.url, '{ __typename }', { unused: Array(3_000_000).fill({}) }),
    () => post(server.url, `{ ${`check(predicate: "p", terms: [${'1 '.repeat(500)}]) `.repeat(190)} }`),
    () => post(server.url, `{ answers(query: "?(X) :- long(X)") { ${aliases} } }`),
    () => ask(server, '?(Y) :- long(X), left(A, _), Y = ucase(concat(X, str(A)))'),
  ];
  for (const send of requests) refused(await send(), { code: 'LIMIT_EXCEEDED' });
  await lives();
});

test('so is a body that is larger than the heap, and does not say its size', async () => {
  const sending = request(`${server.url}/graphql`, { method: 'POST', headers: { 'content-type': 'application/json' } });
  const replied = once(sending, 'response');
  let isOver = false;
  void replied.then(() => (isOver = true));
  const piece = Buffer.alloc(1 << 20, ' ');
  for (let sent = 0; sent < 600 && !isOver; sent++) await new Promise((resolve) => sending.write(piece, resolve));
  assert.equal((await replied)[0].statusCode, 413);
  sending.destroy();
  await lives();
});

test('a second process is refused, also one that shares only a store', async () => {
  writeFileSync(join(folder, 'other.yaml'), `dataDir: other${STORES}`);
  const { status, stderr } = await bering(folder, ['query', '? :- p(a)', '--config', 'other.yaml']);
  assert.equal(status, 1);
  assert.match(stderr, new RegExp(`in use by another Bering process \\(id ${server.pid}\\)`));
  await assert.rejects(startGateway(folder), /in use by another Bering process/);
  await lives();
});

const noPrlimit = spawnSync('prlimit', ['--version']).status !== 0 && 'NOT TESTED: it needs prlimit';

test('on a full disk reads go on, a change is refused or waits, and nothing is lost', { skip: noPrlimit }, async () => {
  const limitFiles = (bytes: number | 'unlimited') =>
    execFileSync('prlimit', [`--pid=${server.pid}`, `--fsize=${bytes}:`]);
  limitFiles(30);
  refused(await mutate(server, 'addAtoms', 'p(a). q(a).'), { code: 'STORE_UNAVAILABLE', store: 'journal' });
  refused(await mutate(server, 'addRules', 'reached(X) :- p(X).'), { code: 'STORE_UNAVAILABLE', store: 'rules' });
  await lives();
  // Now the journal has room, and the stores have none.
  limitFiles(10_000);
  refused(await mutate(server, 'addAtoms', 'p(b). q(b).'), { code: 'WRITE_PENDING' });
  await lives();
  limitFiles('unlimited');
  await until('it is ready', () => isReady(server));
  assert.deepEqual([await rows(server, '?(X) :- p(X)'), await rows(server, '?(X) :- q(X)')], [['b'], ['b']]);
});

test('SIGTERM lets a request under way end, ends subscriptions, and frees the data', async () => {
  const subscription = encodeURIComponent('subscription { answers(query: "?(X) :- p(X)") { count } }');
  const stream = await fetch(`${server.url}/graphql?query=${subscription}`, {
    headers: { accept: 'text/event-stream' },
  });
  const headers = {
    'content-type': 'application/json',
    authorization: `Bearer ${ADMIN_TOKEN}`,
    expect: '100-continue',
  };
  const sending = request(`${server.url}/graphql`, { method: 'POST', headers });
  await once(sending, 'continue');
  const stopped = server.stop('SIGTERM');
  await until('it has stopped listening', async () => !(await isListening(Number(new URL(server.url).port))));
  sending.end(JSON.stringify({ query: 'mutation { addAtoms(text: "p(last). q(last).") { added } }' }));
  const [response] = await once(sending, 'response');
  assert.deepEqual(JSON.parse((await response.toArray()).join('')), { data: { addAtoms: { added: 2 } } });
  assert.match(await stream.text(), /event: complete/);
  assert.equal(await stopped, 0);
  assert.doesNotMatch(server.output(), /unexpected|admin-token|\bat .*\.ts:\d/);
  const next = await startGateway(folder);
  assert.deepEqual(await rows(next, '? :- p(last), q(last)').finally(next.close), ['']);
});
