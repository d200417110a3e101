import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import neo4j, { type Driver } from 'neo4j-driver';
import { checkup } from '../../src/knowledge/index.js';
import { refused, rows } from '../safety/asking.js';
import type { Login } from './databases.js';
import { serve, subscribe, withLogin, writableProject } from './project.js';

/** Typed mutations on nodes and relationships that are the user's own. It leaves the database empty. */
export function writingGraph(server: Login) {
  describe("the user's own nodes and relationships in Neo4j", () => {
    let driver: Driver;
    let gateway: Awaited<ReturnType<typeof serve>>;
    const cypher = async (text: string) =>
      (await driver.executeQuery(text)).records.map((record) => [...record.values()].join(' '));
    const send = (fields: string) => gateway.send(`mutation @atomic { ${fields} }`);
    before(async () => {
      driver = neo4j.driver(server.url, neo4j.auth.basic(server.user, server.password));
      await cypher('CREATE CONSTRAINT email FOR (c:Customer) REQUIRE c.email IS UNIQUE');
      await cypher(`CREATE (c:Customer { email: 'ann@example.org', name: 'Ann', since: date('2020-01-02'), aliases: ['a'], home: point({x: 1, y: 2}) })
        -[:BOUGHT { count: 2 }]->(p:Product { label: 'Tea', stock: 1, price: 1.5 }), (c)-[:LIKES]->(p)`);
      const { folder } = await writableProject(
        withLogin(server),
        server.password,
        (config) => {
          config.set('rules', ['rules.dlgp']);
          config.setIn(['subscriptions', 'pollMs'], 600_000);
        },
        (sdl) => sdl.replace(/type Customer .*\{\n/, '$&  mood: String @property(predicate: "mood")\n'),
        { 'rules.dlgp': '! :- customerName(C, "Nobody"). ! :- likes(C, P), productLabel(P, "Poison").' },
      );
      gateway = await serve(folder);
    });
    after(async () => {
      await gateway?.close();
      await cypher('MATCH (n) DETACH DELETE n');
      await driver.close();
    });

    test('nodes, properties and relationships are created, changed and deleted', async () => {
      const names = await subscribe(gateway, 'subscription { customerList { nodes { name } } }');
      await names.until(/Ann/);
      const product = (await gateway.change('createProduct(set: { label: "Cup", price: 2.5 }) { id }')).id;
      const { id, ...bo } = await gateway.change(
        `createCustomer(set: { email: "bo@example.org", name: "Bo \`'", since: "2024-02-29", aliases: ["x", "y"], mood: "glad", likes: ["${product}"] })
          { id mood likes { label } }`,
      );
      assert.deepEqual(bo, { mood: 'glad', likes: [{ label: 'Cup' }] });
      await names.until(/Bo `'/);
      await names.end();
      await gateway.change(`updateProduct(id: "${product}", increment: { price: 0.5 }) { id }
        updateCustomer(id: "${id}", set: { name: null, aliases: ["y", "z"], home: { srid: 7203, x: 3.5, y: 4 } }, remove: { likes: ["${product}"] }) { id }`);
      const edge = await gateway.change(`createBoughtEdge(set: { from: "${id}", to: "${product}", count: 3 }) { id }`);
      await gateway.change(`updateBoughtEdge(id: "${edge.id}", increment: { count: 1 }) { id }`);
      assert.deepEqual(
        await cypher(`MATCH (c { email: 'bo@example.org' })-[r]->(p)
          RETURN c.name, c.since.year, c.aliases, c.home.x, type(r), toString(r.count), toString(p.price)`),
        [' 2024 y,z 3.5 BOUGHT 4 3.0'],
      );
      await gateway.change(
        `deleteBoughtEdge(id: "${edge.id}") updateCustomer(id: "${id}", add: { likes: ["${product}"] }) { id }`,
      );
      assert.deepEqual(await cypher("MATCH ({ email: 'bo@example.org' })-[r]->() RETURN type(r)"), ['LIKES']);
      await gateway.change(`deleteCustomer(id: "${id}")`);
      assert.deepEqual(await cypher('MATCH (c:Customer) RETURN c.name'), ['Ann']);
      assert.deepEqual(await rows(gateway, '?(C) :- mood(C, M)'), []);
      for await (const { level, text } of checkup(gateway.kb)) assert.notEqual(level, 'error', text);
    });

    test('what the database or a constraint of ours refuses leaves nothing', async () => {
      const poison = (await gateway.change('createProduct(set: { label: "Poison" }) { id }')).id;
      for (const set of ['email: "ann@example.org"', 'name: "Nobody"', `likes: ["${poison}"]`])
        refused(
          await send(`first: createCustomer(set: { mood: "lost" }) { id } createCustomer(set: { ${set} }) { id }`),
          {
            code: 'CONSTRAINT_VIOLATED',
          },
        );
      assert.deepEqual(await cypher('MATCH (c:Customer) RETURN c.name'), ['Ann']);
      assert.deepEqual(await rows(gateway, '?(C) :- mood(C, M)'), []);
    });

    test('fifty concurrent orders for the last five items sell five', async () => {
      const { id } = await gateway.change('upsertProduct(where: { label: { eq: "Tea" } }, set: { stock: 5 }) { id }');
      const order = `createCustomer(set: { name: "Buyer" }) { id }
        updateProduct(id: "${id}", where: { stock: { gte: 1 } }, increment: { stock: -1 }) { stock }`;
      const replies = await Promise.all(Array.from({ length: 50 }, () => send(order)));
      assert.equal(replies.filter(({ errors }) => errors?.[0].extensions.code === 'CONFLICT').length, 45);
      assert.deepEqual(await cypher("MATCH (p { label: 'Tea' }), (c { name: 'Buyer' }) RETURN p.stock, count(c)"), [
        '0 5',
      ]);
    });
  });
}
