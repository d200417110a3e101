import assert from 'node:assert/strict';
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { buildClientSchema, findBreakingChanges, getIntrospectionQuery } from 'graphql';
import * as library from '../../src/index.js';
import { sqliteFile } from '../cli/init-project.js';
import { ADMIN_TOKEN } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { current, releaseFolder, released, releasedModule, skip, type Client } from './release.js';

const SHOP = `
  CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT NOT NULL, country TEXT, born DATE);
  CREATE TABLE tag (label TEXT PRIMARY KEY);
  CREATE TABLE purchase (id INTEGER PRIMARY KEY, customer_id INTEGER REFERENCES customer, price NUMERIC, paid BOOLEAN);
  CREATE TABLE purchase_tag (purchase_id INTEGER REFERENCES purchase, label TEXT REFERENCES tag, PRIMARY KEY (purchase_id, label));
  INSERT INTO customer VALUES (1, 'Zoë', 'FR', '1990-03-04'), (2, 'ann', NULL, NULL), (3, '😀', 'FR', '2001-12-31');
  INSERT INTO tag VALUES ('a b'), ('gift');
  INSERT INTO purchase VALUES (1, 1, 0.1, 1), (2, 1, 0.2, 0), (3, 3, 20, 1), (4, NULL, NULL, NULL);
  INSERT INTO purchase_tag VALUES (1, 'gift'), (3, 'gift'), (3, 'a b');`;

const SHOP_QUERY = `{
  customerList(orderBy: [{ country: DESC }, { name: ASC }]) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { id name country born purchases(orderBy: [{ price: DESC }], first: 1) { id price paid tags { id } } }
  }
  purchaseList(where: { or: [{ customer: { country: { eq: "FR" } } }, { price: { isNull: true } }] }) { nodes { id } }
  purchaseAggregate { count sum { price } groups(by: [{ paid: true }]) { key { paid } count max { price } } }
}`;

const EVERY_KEY = `
dataDir: state
gatewayId: one
prefixes: { ex: 'http://example.org/' }
defaultStore: main
rules: [rules.dlgp]
dependencies: [keys.dlgp]
terminology: []
derived: disk
schema: schema.graphql
examples: examples.graphql
dashboard: [{ title: All, query: '?(X) :- p(X).', view: number }]
cors: { origins: ['https://app.example.org'] }
log: { level: warn, slowQueryMs: 10 }
subscriptions: { pollMs: 100 }
access:
  jwt: { secret: a-secret-of-at-least-32-characters, issuer: i, audience: a, rolesClaim: groups }
  roles: { boss: { admin: true, token: a-token-for-the-boss }, guest: { allow: ['*'], deny: ['ex:*'] } }
  anonymous: guest
stores:
  main: { kind: sqlite, path: main.db, predicates: [p] }
  graph: { kind: oxigraph, path: graph }
  shop:
    kind: sqlite
    path: shop.db
    readOnly: true
    views:
      named: { sql: 'SELECT id, name FROM customer', terms: ['ex:c/{id}', '{name}'] }
      twice: { sql: 'SELECT :n AS n, :n * 2 AS m', requires: [n] }
`;

async function schemaOf({ data }: Client) {
  return buildClientSchema(await data(getIntrospectionQuery()));
}

describe('a program written against the release', { skip }, () => {
  it('finds every command and flag', async () => {
    const folder = scratch();
    const commands = [...(await released.run(folder, ['--help'])).split('Commands:')[1]!.matchAll(/^ {2}([a-z]+)/gm)];
    assert.ok(commands.length > 10);
    for (const [, command] of commands.filter(([, name]) => name !== 'help')) {
      const [before, now] = await Promise.all([released, current].map(({ run }) => run(folder, [command!, '--help'])));
      const flags = now!.match(/--[a-z-]+/g)!;
      for (const flag of before!.match(/--[a-z-]+/g)!) assert.ok(flags.includes(flag), `${command} ${flag}`);
    }
  });

  it('finds every config key, export and method', async () => {
    const { DEFAULT_LIMITS } = await releasedModule('logic/limits');
    const folder = scratch({
      'bering.yaml': `${EVERY_KEY}limits: ${JSON.stringify(DEFAULT_LIMITS)}`,
      'rules.dlgp': 'q(X) :- named(X, N).',
      'keys.dlgp': 'N = M :- named(X, N), named(X, M).',
      'schema.graphql': 'type Thing @class(predicate: "q") { id: ID! }',
      'examples.graphql': '{ stores { name } }',
    });
    sqliteFile('shop.db', SHOP, folder);
    const old = await releasedModule('index');
    for (const name of Object.keys(old)) assert.ok(name in library, name);
    const manual = `ask entails enumerate check stores predicates addAtoms removeAtoms changeRules load export why
      whyAnswer rewrite rules violations contained satisfiable subsumes classHierarchy close`.split(/\s+/);
    const results = [];
    for (const { openKnowledgeBase } of [old, library]) {
      const kb = await openKnowledgeBase(join(folder, 'bering.yaml'));
      for (const method of manual) assert.equal(typeof kb[method], 'function', method);
      const { records, columns, complete } = await kb.ask('?(M) :- q(C), twice(4, M).', {
        params: { C: '<http://example.org/c/1>' },
      });
      results.push({ records, columns, complete, rules: kb.rules().map(({ id }: any) => id) });
      await kb.close();
    }
    assert.deepEqual(results[0]!.records, [{ M: 8 }]);
    assert.deepEqual(results[1], results[0]);
  });

  it("finds the demo's fields, routes and replies", async () => {
    const folder = scratch();
    cpSync(join(releaseFolder, 'stores/demo'), folder, { recursive: true });
    await released.run(folder, ['load', ...readdirSync(join(folder, 'data')).map((name) => join('data', name))]);
    const observe = async (client: Client) => ({
      schema: await schemaOf(client),
      reply: await client.data(`{ paperList(orderBy: [{ year: DESC }], first: 5) {
        nodes { id title authors { name venues } subjects { label } } } }`),
      routes: await Promise.all(
        ['/health', '/ready', '/metrics', '/export', '/backup', '/peer'].map(async (path) => {
          const response = await fetch(client.url + path, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
          await response.arrayBuffer();
          return [path, response.status, response.headers.get('content-type')];
        }),
      ),
    });
    const before = await released.serving(folder, observe);
    const now = await current.serving(folder, observe);
    assert.deepEqual(findBreakingChanges(before.schema, now.schema), []);
    assert.deepEqual(now.reply, before.reply);
    assert.deepEqual(now.routes, before.routes);
  });

  it('gets the same schema and replies from a project that the released init wrote', async () => {
    const folder = scratch({ 'bands.ttl': '<urn:can> a <urn:x:Band> ; <urn:x:name> "Can"@de .' });
    sqliteFile('shop.db', SHOP, folder);
    await released.run(folder, ['init', 'shop.db', 'bands.ttl']);
    const config = readFileSync(join(folder, 'bering.yaml'), 'utf8');
    const observe = async (client: Client) => ({
      schema: await schemaOf(client),
      replies: [await client.data(SHOP_QUERY), await client.data('{ bandList { nodes { id name } } }')],
    });
    const before = await released.serving(folder, observe);
    const now = await current.serving(folder, observe);
    assert.deepEqual(findBreakingChanges(before.schema, now.schema), []);
    assert.deepEqual(now.replies, before.replies);
    await current.run(folder, ['check']);
    assert.equal(readFileSync(join(folder, 'bering.yaml'), 'utf8'), config);

    sqliteFile('shop.db', 'CREATE TABLE coupon (id INTEGER PRIMARY KEY)', folder);
    await current.run(folder, ['init', '--update']);
    const updated = await current.serving(folder, observe);
    assert.deepEqual([findBreakingChanges(before.schema, updated.schema), updated.replies], [[], before.replies]);
    const types = readFileSync(join(folder, 'schema.graphql'), 'utf8').match(/(?<=^type )\w+/gm)!;
    assert.deepEqual(
      types.filter((name) => !before.schema.getType(name)),
      ['Coupon'],
    );
  });
});
