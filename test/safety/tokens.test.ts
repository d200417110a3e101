import { SignJWT, type JWTPayload } from 'jose';
import assert from 'node:assert/strict';
import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { it, type TestContext } from 'node:test';
import { eventually } from '../live/clients.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const [one, two, three] = [
  { alg: 'RS256', kid: 'one', ...generateKeyPairSync('rsa', { modulusLength: 2048 }) },
  { alg: 'ES256', kid: 'two', ...generateKeyPairSync('ec', { namedCurve: 'P-256' }) },
  { alg: 'ES256', kid: 'three', ...generateKeyPairSync('ec', { namedCurve: 'P-256' }) },
];
type Pair = typeof one;
const pem = ({ publicKey }: Pair) => publicKey.export({ type: 'spki', format: 'pem' }) as string;
const sign = (
  claims: JWTPayload,
  { alg, kid, privateKey }: { alg: string; kid?: string; privateKey: KeyObject | Buffer } = one,
) => new SignJWT(claims).setProtectedHeader({ alg, kid }).sign(privateKey);
const now = () => Math.floor(Date.now() / 1000);

/** Gives what tells the roles of a token, or the code of its refusal. */
async function gatewayWith(t: TestContext, jwt: object) {
  const access = { jwt, roles: { a: {}, b: {}, 'a b c': {}, boss: { admin: true } } };
  const yaml = `stores: { main: { kind: sqlite, path: main.db } }\naccess: ${JSON.stringify(access)}`;
  const g = await startGateway(scratch({ 'bering.yaml': yaml }));
  t.after(() => g.close());
  return async (token: string | Promise<string>) => {
    const { data, errors } = await g.request('{ gateway { roles } }', {}, { token: await token });
    return errors?.[0].extensions.code ?? data.gateway.roles.join('+');
  };
}

async function keyServer(t: TestContext, ...pairs: Pair[]) {
  const state = { pairs, fetches: 0, status: 200, jwksUrl: '' };
  const server = createServer((_, response) => {
    state.fetches++;
    const keys = state.pairs.map(({ publicKey, kid }) => ({ ...publicKey.export({ format: 'jwk' }), kid }));
    response.writeHead(state.status, { location: '/elsewhere', connection: 'close' }).end(JSON.stringify({ keys }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  state.jwksUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}/keys`;
  return state;
}

it('finds roles under a path, under a name with dots, and among words', async (t) => {
  const rolesOf = await gatewayWith(t, { publicKey: pem(one), rolesClaim: 'realm_access.roles' });
  assert.equal(await rolesOf(sign({ realm_access: { roles: ['b', 'other'] } })), 'b');
  assert.equal(await rolesOf(sign({ 'realm_access.roles': 'a', realm_access: { roles: ['b'] } })), 'a');
  assert.equal(await rolesOf(sign({ realm_access: { roles: 'openid b  a' } })), 'a+b');
  assert.equal(await rolesOf(sign({ realm_access: { roles: 'a b c' } })), 'a b c');
  assert.equal(await rolesOf(sign({ roles: ['a'] })), 'FORBIDDEN');
  const hasura = await gatewayWith(t, { publicKey: pem(one), rolesClaim: 'https://example.org/claims.roles' });
  assert.equal(await hasura(sign({ 'https://example.org/claims': { roles: ['a'] } })), 'a');
});

it('gives the default role to a valid token that names none, and to no other', async (t) => {
  const rolesOf = await gatewayWith(t, { publicKey: pem(one), defaultRole: 'b' });
  const tokens = [sign({}), sign({ roles: ['other'] }), sign({ roles: ['a'] }), sign({}, two)];
  assert.deepEqual(await Promise.all(tokens.map(rolesOf)), ['b', 'b', 'a', 'UNAUTHENTICATED']);
  await assert.rejects(gatewayWith(t, { publicKey: pem(one), defaultRole: 'boss' }), /:2:.*cannot have an admin role/);
});

it("bears an issuer's clock that is ahead, and lengthens no token's life", async (t) => {
  const rolesOf = await gatewayWith(t, { publicKey: pem(one), defaultRole: 'a' });
  assert.equal(await rolesOf(sign({ iat: now() + 20, nbf: now() + 20 })), 'a');
  assert.equal(await rolesOf(sign({ nbf: now() + 600 })), 'UNAUTHENTICATED');
  assert.equal(await rolesOf(sign({ exp: now() - 1 })), 'UNAUTHENTICATED');
  const brief = await sign({ exp: now() + 2 });
  await eventually(() => rolesOf(brief), 'UNAUTHENTICATED');
});

it('takes every key of a PEM text, and refuses a broken one', async (t) => {
  const rolesOf = await gatewayWith(t, { publicKey: pem(one) + pem(two), defaultRole: 'a' });
  const tokens = [one, two, three, { alg: 'HS256', privateKey: Buffer.from(pem(one)) }].map((key) => sign({}, key));
  assert.deepEqual(await Promise.all(tokens.map(rolesOf)), ['a', 'a', 'UNAUTHENTICATED', 'UNAUTHENTICATED']);
  await assert.rejects(
    gatewayWith(t, { publicKey: pem(one) + pem(two).slice(0, 60) }),
    /Key 2 of access.jwt.publicKey/,
  );
});

it('fetches a key set once, however many tokens name keys that it lacks', async (t) => {
  const keys = await keyServer(t, one, two, three);
  const rolesOf = await gatewayWith(t, { jwksUrl: keys.jwksUrl, jwksCooldownMs: 600_000, defaultRole: 'a' });
  const good = [one, two, { ...three, kid: undefined }].map((key) => sign({}, key));
  assert.deepEqual(await Promise.all(good.map(rolesOf)), ['a', 'a', 'a']);
  for (let i = 0; i < 10; i++) assert.equal(await rolesOf(sign({}, { ...two, kid: `k${i}` })), 'UNAUTHENTICATED');
  assert.equal(keys.fetches, 1);
});

it('follows a rotation: the new key passes at once, and the old one no more', async (t) => {
  const keys = await keyServer(t, one);
  const rolesOf = await gatewayWith(t, { jwksUrl: keys.jwksUrl, jwksCooldownMs: 0, defaultRole: 'a' });
  const old = await sign({});
  for (let i = 0; i < 3; i++) assert.equal(await rolesOf(old), 'a');
  assert.equal(keys.fetches, 1);
  keys.pairs = [two];
  assert.deepEqual([await rolesOf(sign({}, two)), await rolesOf(old)], ['a', 'UNAUTHENTICATED']);
});

it('keeps its keys while the provider is down, and drops a withdrawn one when it is back', async (t) => {
  const keys = await keyServer(t, one);
  const rolesOf = await gatewayWith(t, { jwksUrl: keys.jwksUrl, jwksCacheMs: 0, jwksCooldownMs: 0, defaultRole: 'a' });
  const token = await sign({});
  assert.equal(await rolesOf(token), 'a');
  keys.status = 500;
  for (const until = keys.fetches + 3; keys.fetches < until;) assert.equal(await rolesOf(token), 'a');
  Object.assign(keys, { status: 200, pairs: [two] });
  await eventually(() => rolesOf(token), 'UNAUTHENTICATED');
});

it('lets nobody in before it has keys, follows no redirect, and does not press a provider that fails', async (t) => {
  const keys = Object.assign(await keyServer(t, one), { status: 302 });
  const rolesOf = await gatewayWith(t, { jwksUrl: keys.jwksUrl, jwksCooldownMs: 600_000, defaultRole: 'a' });
  for (let i = 0; i < 5; i++) assert.equal(await rolesOf(sign({})), 'STORE_UNAVAILABLE');
  assert.equal(keys.fetches, 1);
});

it('a gateway that is open for reading serves a wrong token, and says that it did not sign in', async (t) => {
  const g = await startGateway(scratch({ 'bering.yaml': 'stores: { main: { kind: sqlite, path: main.db } }' }));
  t.after(() => g.close());
  const signedIn = async (how: object) => (await g.data('{ gateway { signedIn } }', {}, how)).gateway.signedIn;
  assert.deepEqual(
    [await signedIn({ token: 'wrong' }), await signedIn({}), await signedIn({ admin: true })],
    [false, false, true],
  );
});
