import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { realServer } from '../support/servers.js';
import { runFaults } from './harness.js';

const { server, skip } = await realServer('Neo4j', startNeo4j);

test('kills and a crash of Neo4j lose no acknowledged change, and leave none partial', { skip }, async () => {
  const seen = await runFaults(server, { kills: 4, outageEvery: 3, seed: 7 });
  assert.equal(seen.outages, 1);
  assert.ok(seen.acknowledged >= 4 && seen.refused > 0 && seen.reads >= 4, JSON.stringify(seen));
});
