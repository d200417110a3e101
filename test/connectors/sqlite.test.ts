import { describe } from 'node:test';
import { connector } from '../../src/connectors/sqlite/index.js';
import { scratch } from '../support/scratch.js';
import { conformance, storeOptions } from './conformance.js';

for (const encoding of ['tables', 'single'] as const) {
  describe(`sqlite, encoding ${encoding}`, () => {
    const baseDir = scratch();
    conformance(() => connector.create({ path: 'kb.db', encoding }, storeOptions({ baseDir })), { batchSizes: [4096] });
  });
}
