import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import pg from 'pg';
import { startPostgres } from '../../stores/postgres/server.js';
import { initAndServe, type Project } from '../cli/init-project.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { readCounting } from './moved.js';

const postgres = await realServer('PostgreSQL', startPostgres);

describe('what PostgreSQL is left to do', { skip: postgres.skip }, () => {
  let [project, client] = [] as unknown as [Project, pg.Client];
  const WIDE = Array.from({ length: 115 }, (_, i) => `c${i}`);
  const rows = async (text: string) => (await client.query({ text, rowMode: 'array' })).rows;
  const read = (query: string, variables?: object) => readCounting(project.gateway, query, variables);

  before(async () => {
    const { url, user, password } = postgres.server;
    const address = Object.assign(new URL(url), { username: user, password }).href;
    await (client = new pg.Client(address)).connect();
    await client.query(`
      CREATE TABLE product (id int PRIMARY KEY); INSERT INTO product SELECT generate_series(1, 500);
      CREATE TABLE sale (id int PRIMARY KEY, product_id int NOT NULL REFERENCES product, cents int NOT NULL, status text NOT NULL, day date);
      INSERT INTO sale SELECT i, (i - 1) / 100 + 1, i * 7919 % 10007, (ARRAY['paid', 'open'])[i % 2 + 1],
        CASE WHEN i % 5000 > 0 THEN date '2000-01-01' + i / 10 END FROM generate_series(1, 50000) i;
      CREATE INDEX ON sale (product_id); CREATE INDEX ON sale (cents);
      CREATE TABLE w AS SELECT ${WIDE.map((name, at) => `i + ${at} AS ${name}`)} FROM generate_series(1, 120) i;
      CREATE VIEW v AS SELECT * FROM w; ANALYZE`);
    project = await initAndServe([address], { POSTGRES_PASSWORD: password! });
  });
  after(() => Promise.all([project?.gateway.close(), client?.end()]));

  const pages = {
    'a filter and two sort keys': [
      'where: { status: { eq: "paid" } }, orderBy: [{ cents: DESC }, { day: ASC }]',
      "WHERE status = 'paid' ORDER BY cents DESC, day NULLS FIRST, id",
    ],
    'a range of dates': [
      'where: { day: { gte: "2001-01-01", lt: "2001-01-03" } }',
      "WHERE day >= '2001-01-01' AND day < '2001-01-03' ORDER BY id",
    ],
    'a null test': ['where: { day: { isNull: true } }', 'WHERE day IS NULL ORDER BY id'],
  };
  for (const [name, [args, sql]] of Object.entries(pages))
    it(`gives just the page, for ${name}`, async () => {
      const { data, moved, plan } = await read(`{ saleList(${args}, first: 20) { nodes { saleId } } }`);
      const ids = data.saleList.nodes.map((node: any) => [node.saleId]);
      assert.deepEqual(ids, await rows(`SELECT id FROM sale ${sql} LIMIT 20`));
      assert.ok(moved.get('postgres')! <= 21, plan);
    });

  it('sorts by a statement that its index serves', async () => {
    const { plan } = await read('{ saleList(orderBy: [{ cents: DESC }], first: 20) { nodes { cents } } }');
    const statement = /^\s+(SELECT .*)$/m.exec(plan)![1]!.replaceAll('?', '21');
    const steps = (await rows(`EXPLAIN ${statement}`)).join('\n');
    assert.match(steps, /Index Scan Backward using sale_cents_idx/);
    assert.doesNotMatch(steps, /Seq Scan/);
  });

  it('is told which index would help', async () => {
    const { plan } = await read('{ saleList(orderBy: [{ day: DESC }], first: 20) { nodes { day } } }');
    assert.match(plan, /index.*day/);
  });

  it('gives each parent its last three, though the table is in the order of the parents', async () => {
    const { data, moved, plan } = await read(
      '{ productList(first: 20) { nodes { sales(orderBy: [{ saleId: DESC }], first: 3) { saleId } } } }',
    );
    assert.deepEqual(data.productList.nodes[19].sales, [{ saleId: 2000 }, { saleId: 1999 }, { saleId: 1998 }]);
    assert.ok(moved.get('postgres')! <= 21 + 63, plan);
  });

  it('reads a wide view without a key in a few calls', async () => {
    const { data, calls, plan } = await read(`{ vList(first: 100) { nodes { ${WIDE.join(' ')} } } }`);
    assert.equal(data.vList.nodes.filter((node: any) => node.c114 === node.c0 + 114).length, 100);
    assert.ok(calls <= 3, plan);
  });
});

describe('on managed atoms', () => {
  const serve = () =>
    startGateway(scratch({ 'bering.yaml': JSON.stringify({ stores: { local: { kind: 'sqlite', path: 'db' } } }) }));
  const facts = (length: number, fact: (i: number) => string) => ({
    text: Array.from({ length }, (_, i) => fact(i)).join('\n'),
  });

  it('a query has one plan for all the values of its parameter', async () => {
    const gateway = await serve();
    await gateway.kb.addAtoms(facts(100, (i) => `p(a${i}, b${i}). q(b${i}, ${i}).`));
    for (let i = 0; i < 100; i++) {
      const query = 'query ($with: KbJSON) { answers(query: "?(N) :- p(A, B), q(B, N).", params: $with) { rows } }';
      assert.deepEqual((await gateway.data(query, { with: { A: `a${i}` } })).answers.rows, [[`${i}`]]);
    }
    const transaction = gateway.kb.read();
    assert.deepEqual([transaction.roleContext.plans.size, transaction.roleContext.prepared.size], [1, 1]);
    transaction.close();
    await gateway.close();
  });

  it('a write to another predicate between pages does not make the walk quadratic', async () => {
    const gateway = await serve();
    await gateway.kb.addAtoms(facts(20_000, (i) => `p(a${i}, b${i % 7}).`));
    const query = `query ($after: String) {
      answers(query: "?(X, Y) :- p(X, Y).", first: 500, after: $after) { rows pageInfo { endCursor } } }`;
    const seen = new Set<string>();
    let read = 0;
    for (let [page, after] = [0, undefined]; page < 40; page++) {
      await gateway.kb.addAtoms({ text: `other(c${page}).` });
      const { data, moved } = await readCounting(gateway, query, { after });
      for (const [x] of data.answers.rows) seen.add(x);
      after = data.answers.pageInfo.endCursor;
      read += moved.get('local') ?? 0;
    }
    assert.equal(seen.size, 20_000);
    assert.ok(read < 5 * 20_000, `${read} rows read`);
    await gateway.close();
  });

  it('rows that share a long literal stop at the time limit, before they fill the memory', async () => {
    const settings = { stores: { local: { kind: 'sqlite', path: 'db' } } };
    const folder = scratch({ 'bering.yaml': JSON.stringify(settings) });
    const loader = await startGateway(folder);
    await loader.kb.addAtoms(facts(2000, (i) => `p(a${i}, doc).`));
    await loader.kb.addAtoms({ text: `text(doc, "${'x'.repeat(1_000_000)}").` });
    await loader.close();
    writeFileSync(join(folder, 'bering.yaml'), JSON.stringify({ ...settings, limits: { timeoutMs: 200 } }));
    const gateway = await startGateway(folder);
    for (const query of [
      '?(X, T) :- p(X, D), text(D, T).',
      'SELECT ?x (COUNT(*) AS ?n) { ?x <p> ?d . ?d <text> ?t } GROUP BY ?t ?x',
    ]) {
      const { errors } = await gateway.request(
        'query ($query: String!) { answers(query: $query, first: 1000) { rows } }',
        { query },
      );
      assert.match(errors![0]!.message, /limits\.timeoutMs/);
    }
    await gateway.close();
  });
});
