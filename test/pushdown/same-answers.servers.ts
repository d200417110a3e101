import { describe, it } from 'node:test';
import neo4j from 'neo4j-driver';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { realServer } from '../support/servers.js';
import { assertSameAnswers } from './compare.js';
import { COLUMNS, randomTables, viewsOf, type Row, type Tables } from './shop.js';

const graph = await realServer('Neo4j', startNeo4j);
const SEED = Number(process.env['PUSHDOWN_SEED'] ?? 1);

/** Each row is a node, with a label for its table. */
async function fillGraph(tables: Tables, ...changes: string[]) {
  const { url, user, password } = graph.server;
  const driver = neo4j.driver(url, neo4j.auth.basic(user!, password!));
  const session = driver.session();
  await session.run('MATCH (x) DETACH DELETE x');
  const views = {};
  for (const [table, rows] of Object.entries(tables) as [keyof Tables, Row[]][]) {
    const made = {
      key: 'toInteger',
      integer: 'toInteger',
      decimal: 'toFloat',
      date: 'date',
      moment: 'localdatetime',
    } as Record<string, string>;
    const properties = Object.entries(COLUMNS[table]).map(
      ([name, kind]) => `${name}: ${made[kind] ?? ''}(row.${name})`,
    );
    await session.run(`UNWIND $rows AS row CREATE (:${table} { ${properties} })`, { rows });
    if (table !== 'tagging')
      await session.run(`CREATE CONSTRAINT IF NOT EXISTS FOR (x:${table}) REQUIRE x.id IS UNIQUE`);
    const select = (label: string, names: string[]) =>
      `MATCH (x:${label}) RETURN ${names.map((name) => `x.${name} AS ${name}`)}`;
    Object.assign(views, viewsOf(table, { language: 'cypher', select }));
  }
  for (const change of changes) await session.run(change);
  await driver.close();
  return { kind: 'neo4j', url, user, password, readOnly: true, views };
}

describe('push-down on and off give the same answers', () => {
  it('on Neo4j', { skip: graph.skip }, async () => {
    const shop = await fillGraph(randomTables(SEED));
    await assertSameAnswers({ stores: { shop } }, SEED, [/native page/, /native group/, /native lookup/], 30);
  });

  it('on Neo4j with lists, NaN and mixed types', { skip: graph.skip }, async () => {
    const shop = await fillGraph(
      randomTables(SEED + 1),
      "MATCH (x:purchase {id: 2}) SET x.cents = 'many', x.status = ['paid', 'open'], x.price = 0.0 / 0.0",
      "MATCH (x:purchase {id: 3}) SET x.cents = 2.5, x.placed = datetime('2024-03-01T01:00:00+01:00')",
      'MATCH (x:customer {id: 2}) SET x.score = -1.0 / 0.0, x.country = 10',
    );
    await assertSameAnswers({ stores: { shop } }, SEED + 1, [/native group/], 20);
  });
});
