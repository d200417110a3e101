import { describe } from 'node:test';
import { connector } from '../../src/connectors/sparql/index.js';
import { startFuseki } from '../../stores/fuseki/server.js';
import { realServer } from '../support/servers.js';
import { conformance, storeOptions } from './conformance.js';
import { existingDataTests } from './sparql/existing-data.js';

const { server, skip } = await realServer('Jena Fuseki', startFuseki);

describe('sparql on Jena Fuseki', { skip }, () => {
  conformance(() => connector.create({ url: server.url }, storeOptions()), { batchSizes: [4096] });
  existingDataTests(server);
});
