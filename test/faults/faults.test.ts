import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { realServer } from '../support/servers.js';
import { mysqlRefusals, postgresRefusals } from '../writes/refusals.js';
import { runFaults } from './harness.js';

const [neo4j, postgres, mariadb] = await Promise.all([
  realServer('Neo4j', startNeo4j),
  realServer('PostgreSQL', startPostgres),
  realServer('MariaDB', startMariadb),
]);

describe('writes to PostgreSQL', { skip: postgres.skip }, () => postgresRefusals(postgres.server));
describe('writes to MariaDB', { skip: mariadb.skip }, () => mysqlRefusals(mariadb.server));

test(
  'kills and a crash of Neo4j lose no acknowledged change, and leave none partial',
  { skip: neo4j.skip },
  async () => {
    const seen = await runFaults(neo4j.server, { kills: 4, outageEvery: 3, seed: 7 });
    assert.equal(seen.outages, 1);
    assert.ok(seen.acknowledged >= 4 && seen.refused > 0 && seen.reads >= 4, JSON.stringify(seen));
  },
);
