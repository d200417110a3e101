import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, it } from 'node:test';
import { stringify } from 'yaml';
import { connector } from '../../src/connectors/bering/index.js';
import { freePort } from '../../stores/server.js';
import { ADMIN_TOKEN, startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { conformance, storeOptions } from './conformance.js';

const own = { kind: 'sqlite', path: 'own.db' };
const at = (port: number, more = {}) => ({ kind: 'bering', url: `http://127.0.0.1:${port}`, ...more });
const peer = ({ url }: TestGateway, more = {}) => ({ kind: 'bering', url: `${url}/graphql`, ...more });
const ASKER = '0123456789abcdef';

/** A gateway with a SQLite store that holds the facts, beside the other stores. */
async function gateway(facts: string, stores = {}, { port = 0, rules = '', ...config }: Record<string, any> = {}) {
  const yaml = stringify({ stores: { own, ...stores }, rules: 'rules.dlgp', ...config });
  const folder = scratch({ 'bering.yaml': yaml, 'rules.dlgp': rules });
  const served = await startGateway(folder, { port });
  after(() => served.close());
  if (facts) await served.kb.addAtoms({ text: facts });
  return { ...served, folder };
}

const ANSWERS = 'query ($query: String!, $method: KbMethod) { answers(query: $query, method: $method) { rows } }';
async function rows(g: TestGateway, query: string, method = 'AUTO') {
  const { answers } = await g.data(ANSWERS, { query, method });
  return answers.rows.map((row: string[]) => row.join(' ')).sort();
}
const change = (g: TestGateway, verb: string, text: string) =>
  g.request(
    `mutation ($text: String) { change: ${verb}Atoms(text: $text) { added removed } }`,
    { text },
    { admin: true },
  );
const predicates = (g: TestGateway) => g.kb.predicates().map(({ name }) => name);
/** What the gateways do by themselves every few seconds. */
async function refresh(...gateways: TestGateway[]) {
  for (const g of [...gateways, ...gateways])
    await Promise.all(g.kb.federation.handles.map((handle) => handle.probe()));
}

const far = await gateway('');

describe('another gateway as a store', () => {
  conformance(() => connector.create({ url: far.url, token: ADMIN_TOKEN }, storeOptions({ gatewayId: () => ASKER })));

  it('joins with it, hands it whole joins, and unites a predicate that both hold', async () => {
    const b = await gateway('knows(bo, cy). knows(cy, di). knows(ann, bo). age(cy, 7). lives(cy, rome).');
    const a = await gateway('', { b: peer(b, { token: ADMIN_TOKEN }), own: { ...own, predicates: ['knows'] } });
    await change(a, 'add', 'knows(ann, bo). knows(ann, eve). knows(eve, cy).');
    await b.kb.addAtoms({ text: 'knows(ann, eve).' });
    for (const method of ['AUTO', 'BACKTRACK', 'CSP', 'NATIVE']) {
      assert.deepEqual(await rows(a, '?(Y, A) :- knows(ann, Y), knows(Y, Z), age(Z, A).', method), ['bo 7', 'eve 7']);
      assert.deepEqual(await rows(a, '?(A, P) :- age(X, A), lives(X, P).', method), ['7 rome']);
    }
    const { plan } = await a.kb.ask('?(A, P) :- age(X, A), lives(X, P).', { method: 'NATIVE' });
    assert.match(plan.text, /native join [^\n]* in b: 1 row/);
    assert.deepEqual((await change(a, 'remove', 'knows(ann, eve).')).data.change, { added: 0, removed: 1 });
    assert.deepEqual(await rows(b, '?(X) :- knows(ann, X).'), ['bo']);
  });

  it('ends in a cycle, gives every gateway all atoms once, and lets a predicate die out', async () => {
    const ports = [await freePort(), await freePort(), await freePort()];
    const ring: Awaited<ReturnType<typeof gateway>>[] = [];
    for (const [i, port] of ports.entries()) {
      const stores = {
        own: { ...own, predicates: ['link', 'owns'] },
        next: at(ports[(i + 1) % 3]!),
        ...(i === 1 && { back: at(ports[0]!) }),
      };
      ring.push(await gateway('', stores, { port }));
    }
    await refresh(...ring);
    for (const [i, g] of ring.entries())
      await g.kb.addAtoms({ text: `link(n${i}, n${(i + 1) % 3}). owns(n${i}, _:thing). only${i}(x).` });
    await refresh(...ring);
    for (const g of ring) {
      assert.deepEqual(await rows(g, '?(X, Z) :- link(X, Y), link(Y, Z).'), ['n0 n2', 'n1 n0', 'n2 n1']);
      assert.equal((await rows(g, '?(X, T) :- owns(X, T).')).length, 3);
      assert.deepEqual(await rows(g, '?(X) :- only0(X), only1(X), only2(X).'), ['x']);
    }
    const last = ring.pop()!;
    await last.close();
    writeFileSync(
      join(last.folder, 'bering.yaml'),
      stringify({ stores: { own: { ...own, path: 'new.db' }, next: at(ports[0]!) } }),
    );
    const emptied = await startGateway(last.folder, { port: ports[2]! });
    after(() => emptied.close());
    await refresh(...ring, emptied);
    for (const g of [...ring, emptied]) assert.deepEqual(predicates(g), ['link', 'only0', 'only1', 'owns']);
  });

  it('keeps unknowns of different gateways apart, and one that comes by two ways together', async () => {
    const d = await gateway('deep(_:u). deeper(_:u).');
    const b = await gateway('left(_:u).', { d: peer(d) });
    const c = await gateway('right(_:u).', { d: peer(d) });
    const a = await gateway('here(_:u).', { b: peer(b, { token: ADMIN_TOKEN }), c: peer(c) });
    for (const pair of ['left(X), right(X)', 'left(X), here(X)', 'left(X), deep(X)'])
      assert.deepEqual(await rows(a, `?(X) :- ${pair}.`), []);
    const found = await rows(a, '?(X) :- deep(X), deeper(X).');
    assert.equal(found.length, 1);
    assert.deepEqual(await rows(a, `?() :- deep(${found[0]}).`), ['']);
    await change(a, 'add', 'left(_:u).');
    assert.deepEqual(await rows(a, '?(X) :- left(X), here(X).'), ['_:u']);
    assert.equal((await rows(b, '?(X) :- left(X).')).length, 2);
  });

  it("shows only what its token may see there, and holds this gateway's roles to their own rules too", async () => {
    const roles = { partner: { token: 'the-token-of-a-partner', deny: ['salary'] } };
    const b = await gateway('salary(ann, 9). name(ann, "Ann"). phone(ann, 1).', {}, { access: { roles } });
    const guests = { roles: { guest: { deny: ['phone'] } }, anonymous: 'guest' };
    const a = await gateway('', { b: peer(b, { token: roles.partner.token }) }, { access: guests });
    assert.deepEqual(predicates(a), ['name', 'phone']);
    assert.deepEqual(await rows(a, '?(P, V) :- triple(ann, P, V).'), ['name "Ann"']);
    assert.equal((await change(a, 'add', 'name(bo, "Bo").')).errors![0].extensions.code, 'FORBIDDEN');

    const salary = { name: 'salary', arity: 2 };
    const none = { size: 1, columns: [] };
    const asPartner = async (call: object) => (await callPeer(b, call, roles.partner.token)).text;
    const atoms = [
      { predicate: 'salary', terms: ['V0', 'V1'] },
      { predicate: 'name', terms: ['V0', 'V2'] },
    ];
    assert.equal(await asPartner({ call: 'enumerate', predicate: salary, bound: [], keys: none }), '{"end":true}\n');
    assert.equal(await asPartner({ call: 'join', atoms, bound: [], keys: none, outputs: ['V1'] }), '{"end":true}\n');
    const guess = { predicate: salary, rows: { size: 1, columns: [['ann'], ['9']] } };
    assert.match(await asPartner({ call: 'check', atoms: guess }), /^{"value":\[false\]}/);
    const stranger = await gateway('', { b: peer(b) });
    assert.match(stranger.kb.stores()[1]!.problem!, /Authorization.*stores\.b\.token/);
  });

  it('reads its views, also one that requires a value, and cannot change them', async () => {
    const views = { doubled: { sql: 'SELECT :n AS n, 2 * :n AS twice', requires: ['n'] } };
    const path = join(scratch({ 'empty.db': '' }), 'empty.db');
    const b = await gateway('', { own: { kind: 'sqlite', path, views } });
    const a = await gateway('size(box, 21).', { b: peer(b, { token: ADMIN_TOKEN }) });
    assert.deepEqual(await rows(a, '?(X, D) :- doubled(N, D), size(X, N).'), ['box 42']);
    assert.match((await a.request(ANSWERS, { query: '?(D) :- doubled(N, D).' })).errors![0].message, /N is known/);
    assert.match((await change(a, 'add', 'doubled(1, 3).')).errors![0].message, /is a view/);
  });

  it('refuses a change whole if the other gateway would, and passes no write on', async () => {
    const c = await gateway('remote(x).');
    const b = await gateway(
      'parent(ann, bo).',
      { c: peer(c, { token: ADMIN_TOKEN }) },
      { rules: '! :- parent(X, X).' },
    );
    const a = await gateway('', { b: peer(b, { token: ADMIN_TOKEN }) });
    const { errors } = await change(a, 'add', 'local(x). parent(bo, bo).');
    assert.equal(errors![0].extensions.code, 'CONSTRAINT_VIOLATED');
    assert.deepEqual(await rows(a, '?(X) :- local(X).'), []);
    assert.equal((await change(a, 'add', 'remote(y).')).errors![0].extensions.code, 'BAD_INPUT');
    assert.deepEqual((await change(a, 'add', 'local(x). parent(bo, cy).')).data.change, { added: 2, removed: 0 });
    const remote = { predicate: { name: 'remote', arity: 1 }, rows: { size: 1, columns: [['x']] } };
    for (const lists of [
      { add: [remote], remove: [] },
      { add: [], remove: [remote] },
    ])
      assert.match((await callPeer(b, { call: 'write', isTrial: false, ...lists }, ADMIN_TOKEN)).text, /not passed on/);
  });

  it('fails only the queries that need a gateway that is down, however far away', async () => {
    const port = await freePort();
    const c = await gateway('remote(x).', {}, { port });
    const b = await gateway('near(x).', { c: peer(c) });
    const a = await gateway('', { b: peer(b) });
    await c.close();
    const { errors } = await a.request(ANSWERS, { query: '?(X) :- remote(X).' });
    assert.equal(errors![0].extensions.code, 'STORE_UNAVAILABLE');
    assert.match(errors![0].message, /"b".*"c".*cannot be reached/);
    assert.deepEqual(await rows(a, '?(X) :- near(X).'), ['x']);
    const again = await startGateway(c.folder, { port });
    after(() => again.close());
    assert.deepEqual(await rows(a, '?(X) :- remote(X).'), ['x']);
  });

  it('does not take a predicate for empty while the other gateway has a store that it never reached', async () => {
    const b = await gateway('', { lost: { kind: 'sqlite', path: 'missing.db', readOnly: true } });
    const a = await gateway('', { b: peer(b) });
    const { errors } = await a.request(ANSWERS, { query: '?(X) :- somewhere(X).' });
    assert.match(errors![0].message, /"b".*"lost" is unavailable/);
    const further = await gateway('', { a: peer(a), people: peer(await gateway('person(ann).')) });
    const reply = await further.request(ANSWERS, { query: '?(X) :- person(X), not banned(X).' });
    assert.equal(reply.errors![0].extensions.code, 'STORE_UNAVAILABLE');
  });

  it('says so when the address is its own, or that of no gateway', async () => {
    const port = await freePort();
    const a = await gateway('', { self: at(port), other: { kind: 'bering', url: `${far.url}/nothing` } }, { port });
    await refresh(a);
    const [, self, other] = a.kb.stores().map(({ problem }) => problem);
    assert.match(self!, /this gateway itself/);
    assert.match(other!, /stores\.other\.url/);
  });

  it('refuses a malformed call with its place', async () => {
    const scan = { call: 'enumerate', predicate: { name: 'p', arity: 2 }, bound: [0] };
    const keyed = (...keys: unknown[]) => ({ ...scan, keys: { size: keys.length, columns: [keys] } });
    const cases: [object, RegExp][] = [
      [{ ...keyed('a'), protocol: 2 }, /speaks protocol 1/],
      [{ ...keyed('a'), trail: Array(17).fill(ASKER) }, /at most 16 gateways/],
      [{ ...keyed('a'), bound: [2] }, /bound positions/],
      [{ ...keyed('a'), predicate: { name: '<a> <b>', arity: 2 } }, /predicate.name/],
      [{ ...scan, keys: { size: 1e9, columns: [['a']] } }, /At keys/],
      [keyed('a', 'a'), /distinct/],
      ...['<a> }', '"a" . "b"', '01', 'X', '*1', '_:local', '', null].map((term): [object, RegExp] => [
        keyed(term),
        /canonical/,
      ]),
    ];
    for (const [call, message] of cases) {
      const { status, text } = await callPeer(far, call);
      assert.equal(status, 400, text);
      assert.match(text, message);
    }
    assert.equal((await callPeer(far, { call: 'write', add: [], remove: [], isTrial: false })).status, 401);
  });
});

async function callPeer({ url }: TestGateway, call: object, token?: string) {
  const body = JSON.stringify({ protocol: 1, trail: [ASKER], ...call });
  const response = await fetch(`${url}/peer`, {
    method: 'POST',
    body,
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  return { status: response.status, text: await response.text() };
}
