import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { after, test, type TestContext } from 'node:test';
import { SignJWT, UnsecuredJWT, type JWTPayload } from 'jose';
import { ADMIN_TOKEN, startGateway, type Reply } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { add, ask, dataOf, mutate, refused, rows } from './asking.js';

const SECRET = 'a-secret-of-at-least-thirty-two-characters';
const STORES = { tables: { kind: 'sqlite', path: 'tables.db' } };

async function gatewayWith(t: TestContext, config: object, env: Record<string, string | undefined> = {}) {
  const gateway = await startGateway(scratch({ 'bering.yaml': JSON.stringify({ stores: STORES, ...config }) }), {
    env,
  });
  t.after(gateway.close);
  return gateway;
}

function signed(claims: JWTPayload, key: Parameters<SignJWT['sign']>[0] = Buffer.from(SECRET), alg = 'HS256') {
  return new SignJWT({ iss: 'login', ...claims }).setProtectedHeader({ alg }).sign(key);
}

const log: string[] = [];
const gateway = await startGateway(
  scratch({
    'bering.yaml': `
      prefixes: { hr: "http://example.org/hr/" }
      rules: rules.dlgp
      schema: schema.graphql
      log: { slowQueryMs: 0 }
      dashboard:
        - { title: People, query: "?(X) :- person(X)" }
        - { title: Pay, query: "?(X, S) :- salary(X, S)" }
      stores:
        tables: { kind: sqlite, path: tables.db }
        vault: { kind: oxigraph, path: vault, predicates: [salary] }
      access:
        jwt: { secret: ${SECRET}, issuer: login }
        roles:
          staff: { token: staff-token, deny: [salary, "hr:*"] }
          payroll: { allow: [salary] }
          boss: { admin: true }`,
    'rules.dlgp': `
      rich(X) :- salary(X, S), S > 1000.
      modest(X) :- person(X), not rich(X).
      unpaid(X) :- person(X), not salary(X, _).
      known(X) :- person(X).
      known(X) :- hr:warned(X).
      ! :- salary(X, 31337), person(X).`,
    'schema.graphql': `type Person @class(predicate: "person") {
      id: ID!
      pay: Int @property(predicate: "salary")
      bonus: Int @derived(query: "?(P, B) :- salary(P, S), B = S + 1.")
    }`,
  }),
  { log: { level: 'info', stream: { write: (line) => void log.push(line) } } },
);
after(gateway.close);
await add(gateway, 'person(ann). person(bob). salary(ann, 4711). hr:warned(zed).');
const staff = { token: 'staff-token' };

test('mutations need the admin token, and are off without one', async (t) => {
  const open = await gatewayWith(t, {});
  for (const field of ['addAtoms', 'removeAtoms', 'addRules', 'removeRules'])
    for (const token of [undefined, 'wrong', ADMIN_TOKEN.slice(0, -1), `${ADMIN_TOKEN}x`])
      refused(await mutate(open, field, 'p(a).', { token }), { code: 'UNAUTHENTICATED' });
  assert.deepEqual(await rows(open, '?(X) :- p(X)'), []);
  const locked = await gatewayWith(t, {}, { BERING_ADMIN_TOKEN: '' });
  for (const token of [undefined, ADMIN_TOKEN])
    assert.match(
      refused(await mutate(locked, 'addAtoms', 'p(a).', { token }), { code: 'FORBIDDEN' }),
      /BERING_ADMIN_TOKEN/,
    );
});

test('with a read token, only the probes are open', async (t) => {
  const closed = await gatewayWith(t, {}, { BERING_READ_TOKEN: 'reader' });
  const status = async (path: string, token?: string) =>
    (await fetch(closed.url + path, { headers: token ? { authorization: `Bearer ${token}` } : {} })).status;
  for (const path of ['/graphql?query={__typename}', '/export', '/metrics'])
    assert.deepEqual(
      [await status(path), await status(path, 'wrong'), await status(path, 'reader')],
      [401, 401, 200],
      path,
    );
  assert.deepEqual([await status('/health'), await status('/ready')], [200, 200]);
  assert.deepEqual([await status('/backup', 'reader'), await status('/backup', ADMIN_TOKEN)], [403, 200]);
  refused(await mutate(closed, 'addAtoms', 'p(a).', { token: 'reader' }), { code: 'FORBIDDEN' });
});

test('a JWT gives the roles that it names, and only a valid one does', async () => {
  const query = '?(S) :- person(X), salary(X, S)';
  assert.deepEqual(await rows(gateway, query, { token: await signed({ roles: 'payroll' }) }), []);
  assert.deepEqual(await rows(gateway, query, { token: await signed({ roles: ['payroll', 'staff'] }) }), ['4711']);
  dataOf(await mutate(gateway, 'addAtoms', 'person(ann).', { token: await signed({ roles: ['boss'] }) }));
  refused(await mutate(gateway, 'addAtoms', 'person(ann).', staff), { code: 'FORBIDDEN' });
  refused(await ask(gateway, query, { token: await signed({ roles: ['visitor'] }) }), { code: 'FORBIDDEN' });
  const invalid = [
    undefined,
    await signed({ roles: ['boss'], exp: 1 }),
    await signed({ roles: ['boss'], iss: 'another' }),
    await signed({ roles: ['boss'] }, Buffer.from(`${SECRET}!`)),
    new UnsecuredJWT({ roles: ['boss'], iss: 'login' }).encode(),
  ];
  for (const token of invalid) refused(await ask(gateway, query, { token }), { code: 'UNAUTHENTICATED' });
});

test('a public key checks signatures, and is never taken for a secret', async (t) => {
  const keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const publicKey = keys.publicKey.export({ type: 'spki', format: 'pem' }) as string;
  const roles = { boss: { admin: true }, guest: { allow: ['p'] } };
  const other = await gatewayWith(t, { access: { jwt: { publicKey }, roles, anonymous: 'guest' } });
  dataOf(
    await mutate(other, 'addAtoms', 'p(a). q(a).', {
      token: await signed({ roles: ['boss'] }, keys.privateKey, 'ES256'),
    }),
  );
  const token = await signed({ roles: ['boss'] }, Buffer.from(publicKey));
  refused(await ask(other, '? :- q(a)', { token }), { code: 'UNAUTHENTICATED' });
  assert.deepEqual([await rows(other, '?(X) :- p(X)'), await rows(other, '?(X) :- q(X)')], [['a'], []]);
});

const STRATEGIES = ['AUTO', 'NONE', 'FORWARD', 'REWRITE', 'BACKWARD'];
const QUERIES = [
  ...['rich', 'modest', 'unpaid', 'known', 'salarz', 'hr:warnet'].map((name) => `?(X) :- ${name}(X)`),
  '?(S, P, O) :- triple(S, P, O)',
  'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }',
  'SELECT ?x ?c { ?x a ?c }',
];
const PROBES = [
  ...QUERIES.flatMap((query) =>
    STRATEGIES.map((how) => `{ answers(query: "${query}", reasoning: ${how}) { rows count warnings plan { text } } }`),
  ),
  '{ predicates { name atomCount } rules { text } violations { atoms } classHierarchy { name } }',
  '{ rewrite(query: "?(X) :- known(X)") }',
  '{ why(predicate: "rich", terms: ["ann"]) { text } }',
  '{ whyAnswer(query: "?(X) :- rich(X)", row: ["ann"]) { text } }',
  '{ personList { nodes { id pay bonus } } }',
  '{ gateway { dashboard { query } } }',
];

test('nothing that a role is told names a hidden predicate or holds its terms', async () => {
  const HIDDEN = /salary|warned|zed|(?<![\d.])471[12]\b/;
  let shown = 0;
  for (const probe of PROBES) {
    // The admin goes first, so that whatever is cached holds everything.
    shown += Number(HIDDEN.test(JSON.stringify(await gateway.request(probe, {}, { admin: true, plan: true }))));
    assert.doesNotMatch(JSON.stringify(await gateway.request(probe, {}, { ...staff, plan: true })), HIDDEN, probe);
  }
  assert.ok(shown > PROBES.length / 2);
  for (const path of ['/export', '/export?format=ntriples', '/metrics', '/backup', '/ready']) {
    const reply = await fetch(gateway.url + path, { headers: { authorization: 'Bearer staff-token' } });
    assert.doesNotMatch(await reply.text(), HIDDEN, path);
  }
});

test('what a role is told does not change with hidden atoms', async () => {
  const probes = [
    ...PROBES.map((probe) => probe.replace('plan { text }', '')),
    '{ stores { name atomCount } check(predicate: "salary", terms: ["bob", "9000"]) }',
    '{ enumerate(predicate: "salary", pattern: [null, null]) { atoms { terms } } entails(query: "? :- rich(bob)") }',
    '{ personList(where: { pay: { gt: 5000 } }) { totalCount } }',
  ];
  const told = async () => {
    const replies: Reply[] = [];
    for (const probe of probes) {
      replies.push(await gateway.request(probe, {}, staff));
      replies.at(-1)!.data?.answers?.rows.sort();
    }
    return replies;
  };
  const before = await told();
  await add(gateway, 'salary(bob, 9000). hr:warned(yan). hr:new(bob, x).');
  assert.deepEqual(await rows(gateway, '?(X) :- rich(X)', { admin: true }), ['ann', 'bob']);
  assert.deepEqual(await told(), before);
  assert.deepEqual(await rows(gateway, '?(X) :- known(X)', staff), ['ann', 'bob']);
  assert.deepEqual(await rows(gateway, '?(X) :- modest(X)', staff), []);
});

test('metrics count what all callers read, so a role with hidden predicates gets none', async () => {
  const status = async (token: string) =>
    (await fetch(`${gateway.url}/metrics`, { headers: { authorization: `Bearer ${token}` } })).status;
  assert.deepEqual([await status('staff-token'), await status(ADMIN_TOKEN)], [403, 200]);
});

test('other origins may read replies only if they are listed', async (t) => {
  const allowed = async (url: string, origin: string, method: string) =>
    (await fetch(`${url}/graphql?query={__typename}`, { method, headers: { origin } })).headers.get(
      'access-control-allow-origin',
    );
  const [plain, listed] = [
    await gatewayWith(t, {}),
    await gatewayWith(t, { cors: { origins: ['https://app.example.org'] } }),
  ];
  for (const method of ['GET', 'OPTIONS']) {
    assert.equal(await allowed(plain.url, 'https://app.example.org', method), null);
    assert.equal(await allowed(listed.url, 'https://app.example.org', method), 'https://app.example.org');
    assert.equal(await allowed(listed.url, 'https://other.example.org', method), null);
  }
});

test('no query or upload makes the gateway fetch a URL or read a file', async (t) => {
  let fetches = 0;
  const bait = createServer((_, response) => void (fetches++, response.end('{}')));
  await once(bait.listen(0, '127.0.0.1'), 'listening');
  t.after(() => bait.close());
  const url = `http://127.0.0.1:${(bait.address() as AddressInfo).port}/x`;
  const file = `file://${scratch({ 'note.txt': 'kept-private' })}/note.txt`;
  const open = await gatewayWith(t, {});
  for (const query of [
    `SELECT * { SERVICE <${url}> { ?s ?p ?o } }`,
    `SELECT * FROM <${url}> { ?s ?p ?o }`,
    `LOAD <${file}>`,
  ])
    refused(await ask(open, query), { code: 'BAD_INPUT' });
  const xml = (target: string) => `<!DOCTYPE r [<!ENTITY e SYSTEM "${target}">]>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about="urn:a"><rdf:value>&e;</rdf:value></rdf:Description></rdf:RDF>`;
  const uploads = [
    ['a.jsonld', JSON.stringify({ '@context': url, '@id': 'urn:a', name: 'x' })],
    ['a.rdf', xml(url)],
    ['b.rdf', xml(file)],
  ] as const;
  for (const [name, content] of uploads) {
    const body = new FormData();
    body.set(
      'operations',
      JSON.stringify({ query: 'mutation ($f: KbFile!) { upload(file: $f) { added } }', variables: { f: null } }),
    );
    body.set('map', '{"0": ["variables.f"]}');
    body.set('0', new Blob([content]), name);
    const reply = await fetch(`${open.url}/graphql`, {
      method: 'POST',
      headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
      body,
    });
    assert.doesNotMatch(refused((await reply.json()) as Reply, { code: 'BAD_INPUT' }), /kept-private/);
  }
  assert.equal(fetches, 0);
});

test('an unexpected failure shows no cause to the client, and the log holds no secret or stack', async (t) => {
  t.mock.method(gateway.kb, 'stores', () => {
    throw new TypeError('cannot reach postgres://user:hunter2@127.0.0.1/db');
  });
  const reply = await gateway.request('{ stores { name } }', {}, staff);
  refused(reply, { code: 'INTERNAL_ERROR' });
  assert.doesNotMatch(JSON.stringify(reply), /postgres|\.ts:\d/);
  assert.match(log.join(''), /TypeError: cannot reach/);
  assert.doesNotMatch(log.join(''), new RegExp(`hunter2|${SECRET}|${ADMIN_TOKEN}|staff-token|eyJ|\\.ts:\\d`));
});
