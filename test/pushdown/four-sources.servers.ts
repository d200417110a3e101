import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import neo4j from 'neo4j-driver';
import pg from 'pg';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { sqliteFile } from '../cli/init-project.js';
import { bering } from '../support/cli.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { readCounting } from './moved.js';

const [postgres, graph] = await Promise.all([realServer('PostgreSQL', startPostgres), realServer('Neo4j', startNeo4j)]);
const [PURCHASES, CUSTOMERS, PRODUCTS, BRANDS] = [1_000_000, 5000, 400, 8];

describe('init over a million-row table and three other sources', { skip: postgres.skip || graph.skip }, () => {
  let [gateway, client] = [] as unknown as [TestGateway, pg.Client];
  const rows = async (text: string) => (await client.query({ text, rowMode: 'array' })).rows;

  before(async () => {
    const [shop, catalog] = [postgres.server, graph.server].map(
      ({ url, user, password }) => Object.assign(new URL(url), { username: user, password }).href,
    );
    await (client = new pg.Client(shop)).connect();
    await client.query(`
      CREATE TABLE purchase (id int PRIMARY KEY, customer_id int NOT NULL, sku text NOT NULL, status text NOT NULL, total numeric(9, 2) NOT NULL);
      INSERT INTO purchase SELECT i, i * 7919 % ${CUSTOMERS} + 1, 'sku-' || i * 31 % 1009 % ${PRODUCTS},
        (ARRAY['paid', 'open', 'refunded'])[i % 3 + 1], i * 104729 % 999983 / 100.0 FROM generate_series(1::int8, ${PURCHASES}) i;
      CREATE INDEX ON purchase (total); CREATE INDEX ON purchase (customer_id); ANALYZE`);
    const crm = sqliteFile(
      'crm.db',
      `CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT NOT NULL, country TEXT NOT NULL);
       WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${CUSTOMERS})
       INSERT INTO customer SELECT i, 'Customer ' || i, 'C' || (i % 20) FROM n`,
    );
    const driver = neo4j.driver(graph.server.url, neo4j.auth.basic(graph.server.user!, graph.server.password!));
    await driver.executeQuery('CREATE CONSTRAINT FOR (p:Product) REQUIRE p.sku IS UNIQUE');
    await driver.executeQuery(
      `UNWIND range(0, ${PRODUCTS - 1}) AS i CREATE (:Product {sku: 'sku-' + i, brandCode: 'brand-' + i % ${BRANDS}})`,
    );
    await driver.close();
    const brands = Array.from({ length: BRANDS }, (_, i) => `:b${i} a :Brand; :code "brand-${i}"; :tier ${i % 4}.`);
    const folder = scratch({ 'brands.ttl': `@prefix : <http://example.org/brands#>.\n${brands.join('\n')}` });

    const { status, stdout, stderr } = await bering(folder, ['init', shop!, crm, catalog!, 'brands.ttl']);
    assert.equal(status, 0, stderr);
    const schema = join(folder, 'schema.graphql');
    writeFileSync(schema, readFileSync(schema, 'utf8').replace(/^(\s*)# (\w+: .*@derived)/gm, '$1$2'));
    const passwords = [...stdout.matchAll(/^Set (\w+) to the password/gm)].map(([, name], i) => [
      name,
      [postgres, graph][i]!.server.password,
    ]);
    gateway = await startGateway(folder, { env: Object.fromEntries(passwords) });
  });
  after(() => Promise.all([gateway?.close(), client?.end()]));

  const ofTopTier = 'status: { eq: "paid" }, product: { brand: { tier: { eq: 0 } } }';
  const inSql = `status = 'paid' AND substr(sku, 5)::int % ${BRANDS} % 4 = 0`;

  it('gives a filtered, sorted page across them, and moves under 1% of the table', async () => {
    const { data, moved, plan } = await readCounting(
      gateway,
      `{ purchaseList(where: { ${ofTopTier}, customer: { country: { eq: "C3" } } }, orderBy: [{ total: DESC }], first: 20) {
        nodes { total customer { name } product { brand { code } } } } }`,
    );
    assert.deepEqual(
      data.purchaseList.nodes.map((node: any) => [Number(node.total), node.customer.name, node.product.brand.code]),
      await rows(`SELECT total::float8, 'Customer ' || customer_id, 'brand-' || substr(sku, 5)::int % ${BRANDS} FROM purchase
        WHERE ${inSql} AND customer_id % 20 = 3 ORDER BY total DESC, id LIMIT 20`),
    );
    assert.ok(moved.get('postgres')! < PURCHASES / 100, plan);
  });

  it('gives a grouped sum across them, and moves under 1% of the table', async () => {
    const { data, moved, plan } = await readCounting(
      gateway,
      `{ purchaseAggregate(where: { ${ofTopTier} }) {
        groups(by: [{ customer: { country: true } }]) { key { customer { country } } count sum { total } } } }`,
    );
    assert.deepEqual(
      data.purchaseAggregate.groups.map(({ key, count, sum }: any) => [key.customer.country, count, Number(sum.total)]),
      await rows(`SELECT ('C' || customer_id % 20) COLLATE "C", count(*)::int, sum(total)::float8 FROM purchase
        WHERE ${inSql} GROUP BY 1 ORDER BY 1`),
    );
    assert.ok(moved.get('postgres')! < PURCHASES / 100, plan);
  });
});
