import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, gql } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { createClient, type ClientOptions } from 'graphql-ws';
import { SignJWT } from 'jose';
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { text as textOf } from 'node:stream/consumers';
import { after, before, describe, it, type TestContext } from 'node:test';
import WebSocket from 'ws';
import { ADMIN_TOKEN, startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { eventually, readMetrics } from './clients.js';

const SECRET = 'a-secret-of-more-than-thirty-two-characters';
const SCHEMA = `type Person @class(predicate: "person") {
  id: ID!
  name: String @property(predicate: "name")
  salary: Int @property(predicate: "salary")
}`;
const project = (access: string, files = {}) =>
  scratch({
    'bering.yaml': `
stores: { main: { kind: sqlite, path: main.db } }
schema: schema.graphql
cors: { origins: ['https://app.example.org'] }
limits: { maxBatch: 4, maxDepth: 6, maxSubscriptions: 8, maxBodyBytes: 200000 }
access:
  jwt: { secret: ${SECRET} }
  roles:
    staff: { token: staff-token, anyOperation: true }
    guest: { token: guest-token, deny: [salary] }
  ${access}`,
    'schema.graphql': SCHEMA,
    ...files,
  });
const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
const codeOf = (reply: any) => reply.errors?.[0].extensions.code;

let g: TestGateway;
const add = (text: string) =>
  g.data('mutation ($text: String!) { addAtoms(text: $text) { added } }', { text }, { admin: true });
const wsUrl = () => `${g.url.replace('http', 'ws')}/graphql`;
async function send(body: unknown, token = 'guest-token') {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  const response = await fetch(`${g.url}/graphql`, { method: 'POST', headers, body: JSON.stringify(body) });
  return (await response.json()) as any;
}
function connect(t: TestContext, token: string | undefined, options: Partial<ClientOptions> = {}) {
  const connectionParams = { authorization: token && `Bearer ${token}` };
  const client = createClient({
    url: wsUrl(),
    webSocketImpl: WebSocket,
    connectionParams,
    retryAttempts: 0,
    ...options,
  });
  t.after(() => Promise.resolve(client.dispose()).catch(() => undefined));
  return client;
}
const firstOf = async (results: AsyncIterableIterator<any>) => (await results.next()).value;
const failureOf = (results: AsyncIterableIterator<any>) => firstOf(results).then(assert.fail, (error) => error);
function serve(access: string, files = {}) {
  before(async () => {
    g = await startGateway(project(access, files));
    await add('person(ann). name(ann, "Ann"). salary(ann, 10).');
  });
  after(() => g.close());
}

describe('Apollo Client', () => {
  serve('');
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  const apollo = (link: ApolloLink) => new ApolloClient({ link, cache: new InMemoryCache() });
  const NAMES = gql('query Names { personList { nodes { id name } } }');

  it('queries, mutates and subscribes', async (t) => {
    const client = apollo(
      ApolloLink.split(
        ({ operationType }) => operationType === 'subscription',
        new GraphQLWsLink(connect(t, 'guest-token')),
        new HttpLink({ uri: `${g.url}/graphql`, headers }),
      ),
    );
    const seen: string[] = [];
    const query = gql('subscription { person(id: "ann") { id name } }');
    const subscription = client.subscribe<any>({ query }).subscribe(({ data }) => seen.push(data.person.name));
    await eventually(() => seen, ['Ann']);
    assert.equal((await client.query<any>({ query: NAMES })).data.personList.nodes[0].name, 'Ann');
    await client.mutate({ mutation: gql('mutation { updatePerson(id: "ann", set: { name: "Anna" }) { id name } }') });
    await eventually(() => seen, ['Ann', 'Anna']);
    assert.equal(client.readQuery<any>({ query: NAMES }).personList.nodes[0].name, 'Anna');
    subscription.unsubscribe();
    await eventually(async () => (await readMetrics(g, ADMIN_TOKEN))['subscribers'], 0);
  });

  it('sends the text of a persisted query once, and then only its hash', async () => {
    for (const useGETForHashedQueries of [false, true]) {
      const sent: string[] = [];
      const noting: typeof fetch = (url, init) => {
        sent.push(`${init!.method} ${`${url} ${init!.body}`.includes('personList') ? 'text' : 'hash'}`);
        return fetch(url, init);
      };
      const link = new PersistedQueryLink({ sha256, useGETForHashedQueries });
      const client = apollo(link.concat(new HttpLink({ uri: `${g.url}/graphql`, headers, fetch: noting })));
      const query = gql(`query Get${useGETForHashedQueries} { personList { totalCount } }`);
      for (let i = 0; i < 2; i++)
        assert.equal((await client.query<any>({ query, fetchPolicy: 'no-cache' })).data.personList.totalCount, 1);
      const hashed = useGETForHashedQueries ? 'GET hash' : 'POST hash';
      assert.deepEqual(sent, [hashed, 'POST text', hashed]);
    }
  });

  it('batches queries into one request', async () => {
    let requests = 0;
    const counting: typeof fetch = (url, init) => (requests++, fetch(url, init));
    const client = apollo(
      new BatchHttpLink({ uri: `${g.url}/graphql`, headers, fetch: counting, batchMax: 2, batchInterval: 60_000 }),
    );
    const [names, count] = await Promise.all([
      client.query<any>({ query: NAMES }),
      client.query<any>({ query: gql('{ personAggregate { count } }') }),
    ]);
    assert.deepEqual([names.data.personList.nodes.length, count.data.personAggregate.count, requests], [1, 1, 1]);
  });
});

describe('over HTTP', () => {
  serve('');

  it('a hash cannot be taught another text', async () => {
    const persistedQuery = { version: 1, sha256Hash: sha256('{ a: __typename }') };
    assert.equal(codeOf(await send({ query: '{ b: __typename }', extensions: { persistedQuery } })), 'BAD_INPUT');
    assert.equal(codeOf(await send({ extensions: { persistedQuery } })), 'PERSISTED_QUERY_NOT_FOUND');
    assert.equal(codeOf(await send({ extensions: { persistedQuery: { version: 2 } } })), 'BAD_INPUT');
  });

  it('operations of a batch keep their order around a mutation, and fail alone', async () => {
    const check = { query: '{ check(predicate: "p", terms: ["a"]) }' };
    const mutation = { query: 'mutation { addAtoms(text: "p(a).") { added } }' };
    const [early, , late, wrong] = await send([check, mutation, check, { query: '{ nothing }' }], ADMIN_TOKEN);
    assert.deepEqual([early.data.check, late.data.check, codeOf(wrong)], [false, true, 'BAD_INPUT']);
    const replies = await send([mutation, 7, { query: 'subscription { personList { totalCount } }' }, check]);
    assert.deepEqual(replies.map(codeOf), ['FORBIDDEN', 'BAD_INPUT', 'BAD_INPUT', undefined]);
  });

  it('a batch is bounded, and may hold large results', async () => {
    const { errors } = await send(Array(5).fill({ query: '{ __typename }' }));
    assert.equal(errors[0].extensions.setting, 'limits.maxBatch');
    assert.equal(codeOf(await send([])), 'BAD_INPUT');
    await add(Array.from({ length: 200 }, (_, i) => `n(${i}).`).join(' '));
    const large = { query: '{ answers(query: "?(X, Y) :- n(X), n(Y).") { rows } }' };
    assert.deepEqual(
      (await send([large, large])).map(({ data }: any) => data.answers.rows.length),
      [40_000, 40_000],
    );
  });

  it('a request that offers to upgrade to HTTP/2 is answered as usual', async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    const asked = request(`${g.url}/graphql`, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json', authorization: 'Bearer guest-token' },
    });
    const [response] = await once(asked.end('{"query":"{ __typename }"}'), 'response');
    assert.equal(await textOf(response), '{"data":{"__typename":"Query"}}');
  });
});

describe('over WebSocket', () => {
  serve('');
  const SALARY = { query: 'subscription { person(id: "ann") { salary } }' };

  it('each role sees its own, and may do its own', async (t) => {
    const [staff, guest, admin] = ['staff-token', 'guest-token', ADMIN_TOKEN].map((token) => connect(t, token));
    assert.equal((await firstOf(staff!.iterate(SALARY))).data.person.salary, 10);
    assert.equal((await firstOf(guest!.iterate(SALARY))).data.person.salary, null);
    const mutation = { query: 'mutation { addAtoms(text: "q(a).") { added } }' };
    assert.equal(codeOf(await firstOf(guest!.iterate(mutation))), 'FORBIDDEN');
    assert.equal((await firstOf(admin!.iterate(mutation))).data.addAtoms.added, 1);
  });

  it('a connection without a valid token is closed', async (t) => {
    for (const token of [undefined, 'wrong'])
      assert.equal((await failureOf(connect(t, token).iterate(SALARY))).code, 4403);
  });

  it('an operation that is wrong or past a limit fails, and the connection stays', async (t) => {
    const client = connect(t, 'guest-token', { lazy: false, onNonLazyError: () => {} });
    const fault = async (query: string) => (await failureOf(client.iterate({ query })))[0].extensions;
    assert.equal((await fault('{ nothing }')).code, 'BAD_INPUT');
    assert.equal((await fault('{ a { a { a { a { a { a { a { a } } } } } } } }')).setting, 'limits.maxDepth');
    await eventually(async () => (await readMetrics(g, ADMIN_TOKEN))['subscribers'], 0);
    for (let i = 0; i < 8; i++) await firstOf(client.iterate(SALARY));
    assert.equal((await fault(SALARY.query)).setting, 'limits.maxSubscriptions');
    assert.equal((await readMetrics(g, ADMIN_TOKEN))['subscription_queries'], 1);
    client.terminate();
    await eventually(async () => (await readMetrics(g, ADMIN_TOKEN))['subscribers'], 0);
  });

  it('when its token expires, the client connects again with a new one', async (t) => {
    const roles = ['guest', 'staff'];
    const connectionParams = async () => {
      const expiry = Date.now() / 1000 + (roles.length > 1 ? 2 : 600);
      const jwt = new SignJWT({ roles: roles.shift() }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime(expiry);
      return { Authorization: `Bearer ${await jwt.sign(Buffer.from(SECRET))}` };
    };
    const results = connect(t, undefined, {
      connectionParams,
      retryAttempts: 1,
      retryWait: async () => {},
    }).iterate<any>(SALARY);
    for await (const { data } of results) if (data.person.salary === 10) break;
    assert.deepEqual(roles, []);
  });

  it('only listed origins, and its own, may connect', async () => {
    const outcome = async (origin: string) => {
      const socket = new WebSocket(wsUrl(), 'graphql-transport-ws', { origin });
      return once(socket, 'open').then(
        () => (socket.close(), 'open'),
        (error) => error.message.slice(-3),
      );
    };
    const origins = ['https://app.example.org', g.url, 'https://other.example.org', 'null'];
    assert.deepEqual(await Promise.all(origins.map(outcome)), ['open', 'open', '403', '403']);
  });

  it('a breach of the protocol closes the connection with its code', async () => {
    const init = { type: 'connection_init', payload: { authorization: 'Bearer guest-token' } };
    const subscribe = { type: 'subscribe', id: '1', payload: SALARY };
    async function closing(first: unknown, ...rest: unknown[]) {
      const socket = new WebSocket(wsUrl(), 'graphql-transport-ws');
      await once(socket, 'open');
      socket.once('message', () => rest.forEach((message) => socket.send(JSON.stringify(message))));
      socket.send(JSON.stringify(first));
      return (await once(socket, 'close'))[0];
    }
    assert.equal(await closing(subscribe), 4401);
    assert.equal(await closing([]), 4400);
    assert.equal(await closing(init, init), 4429);
    assert.equal(await closing(init, subscribe, subscribe), 4409);
    assert.equal(await closing(init, 'x'.repeat(200_001)), 1009);
  });

  it('a gateway that stops tells the client to come back', async (t) => {
    const results = connect(t, 'guest-token').iterate(SALARY);
    await firstOf(results);
    const failure = failureOf(results);
    await g.close();
    assert.equal((await failure).code, 1001);
  });
});

describe('with an allow-list', () => {
  const COUNT = 'query Count { personAggregate { count } }';
  serve('allowList: [apollo.json, relay.json, app.graphql, parts.graphql]', {
    'apollo.json': JSON.stringify({
      format: 'apollo-persisted-query-manifest',
      version: 1,
      operations: [{ id: sha256(COUNT), name: 'Count', type: 'query', body: COUNT }],
    }),
    'relay.json': `\ufeff${JSON.stringify({ r1: 'query One($id: ID!) { person(id: $id) { name } }' })}`,
    'app.graphql': 'query Names { personList { nodes { ...Named } } }\nsubscription Live { personList { totalCount } }',
    'parts.graphql': 'fragment Named on Person { name }',
  });

  it('listed operations run by id, by hash and by text', async (t) => {
    const persistedQuery = { version: 1, sha256Hash: sha256(COUNT) };
    assert.equal((await send({ extensions: { persistedQuery } })).data.personAggregate.count, 1);
    for (let i = 0; i < 2; i++)
      assert.equal((await send({ documentId: 'r1', variables: { id: 'ann' } })).data.person.name, 'Ann');
    const got = await fetch(`${g.url}/graphql?documentId=sha256:${sha256(COUNT)}`, {
      headers: { authorization: 'Bearer guest-token' },
    });
    assert.equal(((await got.json()) as any).data.personAggregate.count, 1);
    const query = 'fragment Named on Person { name __typename }\nquery Names{personList{__typename nodes{...Named}}}';
    assert.equal((await send({ query })).data.personList.nodes[0].name, 'Ann');
    const live = connect(t, 'guest-token').iterate({ query: 'subscription Live { personList { totalCount } }' });
    assert.equal((await firstOf(live)).data.personList.totalCount, 1);
  });

  it('anything else is refused on every transport, also after an admin has run it', async (t) => {
    const query = 'query Names { personList { nodes { id } } }';
    const extensions = { persistedQuery: { version: 1, sha256Hash: sha256(query) } };
    for (const token of [ADMIN_TOKEN, 'staff-token']) assert.ok((await send({ query, extensions }, token)).data);
    assert.deepEqual(
      [await send({ query }), await send({ extensions }), ...(await send([{ query }]))].map(codeOf),
      Array(3).fill('FORBIDDEN'),
    );
    assert.equal((await failureOf(connect(t, 'guest-token').iterate({ query })))[0].extensions.code, 'FORBIDDEN');
    const status = async (token: string) =>
      (await fetch(`${g.url}/export`, { headers: { authorization: `Bearer ${token}` } })).status;
    assert.deepEqual([await status('guest-token'), await status('staff-token')], [403, 200]);
  });

  it('a mistake in the list stops the start, with its place', async () => {
    const start = (file: string, text: string) => startGateway(project(`allowList: ${file}`, { [file]: text }));
    await assert.rejects(start('a.graphql', '\nquery A { nobody }'), /a\.graphql:2:1: Cannot query field "nobody"/);
    await assert.rejects(start('a.graphql', 'query A {'), /a\.graphql:1:10: Syntax Error/);
    await assert.rejects(start('a.json', '[1]'), /a\.json is neither/);
    await assert.rejects(startGateway(project('allowList: none.json')), /bering\.yaml:11:3: .*no file none\.json/);
  });
});
