import { after, describe } from 'node:test';
import neo4j from 'neo4j-driver';
import { connector } from '../../src/connectors/neo4j/index.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { realServer } from '../support/servers.js';
import { conformance, storeOptions } from './conformance.js';
import { selfSignedTls, connectionTests } from './neo4j/connection.js';
import { managedTests } from './neo4j/managed.js';
import { testedServer } from './neo4j/tested-server.js';
import { viewTests } from './neo4j/views.js';

// One server serves all of these, since it takes long to start.
const tls = selfSignedTls();
const { server, skip } = await realServer('Neo4j', () => startNeo4j({ settings: tls?.settings ?? {} }));

describe('neo4j', { skip }, () => {
  const driver = neo4j.driver(server.url, neo4j.auth.basic(server.user, server.password), { useBigInt: true });
  after(() => driver.close());
  const tested = testedServer(server, driver);
  viewTests(tested);
  managedTests(tested);
  conformance(() => connector.create(server, storeOptions()), { batchSizes: [5000, 10_000] });
  connectionTests(tested, tls);
});
