import { describe } from 'node:test';
import { connector } from '../../src/connectors/sparql/index.js';
import { startOxigraph } from '../../stores/oxigraph/server.js';
import { realServer } from '../support/servers.js';
import { conformance, storeOptions } from './conformance.js';
import { existingDataTests } from './sparql/existing-data.js';
import { faultTests } from './sparql/faults.js';

const { server, skip } = await realServer('Oxigraph', startOxigraph);

describe('sparql on the Oxigraph server', { skip }, () => {
  conformance(() => connector.create({ url: server.url }, storeOptions()), { batchSizes: [4096] });
  existingDataTests(server);
  faultTests(server);
});
