import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { realServer } from '../support/servers.js';
import { writingGraph } from '../writes/graph.js';
import { mysqlRefusals, postgresRefusals } from '../writes/refusals.js';
import { mysqlRows, postgresRows } from '../writes/servers.js';
import { runFaults } from './harness.js';

const [neo4j, postgres, mariadb] = await Promise.all([
  realServer('Neo4j', startNeo4j),
  realServer('PostgreSQL', startPostgres),
  realServer('MariaDB', startMariadb),
]);

describe('writes to PostgreSQL', { skip: postgres.skip }, () => {
  postgresRefusals(postgres.server);
  postgresRows(postgres.server);
});

describe('writes to MariaDB', { skip: mariadb.skip }, () => {
  mysqlRefusals(mariadb.server);
  mysqlRows(mariadb.server, 'MariaDB');
});

describe('writes to Neo4j', { skip: neo4j.skip }, () => writingGraph(neo4j.server));

const skip = neo4j.skip || postgres.skip;
test('kills, refusals and a crash of Neo4j leave no change lost, partial, doubled or blocking', { skip }, async () => {
  const seen = await runFaults(neo4j.server, postgres.server, { kills: 4, outageEvery: 3, seed: 7 });
  assert.equal(seen.outages, 1);
  assert.ok(seen.withRows >= 4 && seen.refused > 0 && seen.reads >= 4, JSON.stringify(seen));
});
