import { describe } from 'node:test';
import { connector } from '../../src/connectors/sparql/index.js';
import { startVirtuoso } from '../../stores/virtuoso/server.js';
import { realServer } from '../support/servers.js';
import { conformance, storeOptions } from './conformance.js';
import { existingDataTests } from './sparql/existing-data.js';

const { server, skip } = await realServer('Virtuoso', startVirtuoso);

describe('sparql on Virtuoso', { skip }, () => {
  conformance(() => connector.create({ url: server.url, graph: 'urn:g' }, storeOptions()), { batchSizes: [4096] });
  existingDataTests(server);
});
