import { describe } from 'node:test';
import { connector } from '../../src/connectors/sparql/index.js';
import { startRdf4j } from '../../stores/rdf4j/server.js';
import { realServer } from '../support/servers.js';
import { conformance, storeOptions } from './conformance.js';
import { existingDataTests } from './sparql/existing-data.js';

const { server, skip } = await realServer('RDF4J', startRdf4j);

describe('sparql on RDF4J', { skip }, () => {
  conformance(() => connector.create({ url: server.url }, storeOptions()), { batchSizes: [4096] });
  existingDataTests(server);
});
