import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import Sqlite from 'better-sqlite3';
import { connector } from '../../src/connectors/sqlite/index.js';
import { scratch } from '../support/scratch.js';
import { batchOf, conformance, lookUp, storeOptions } from './conformance.js';
import { assertLargeJoins } from './sql-joins.js';

for (const encoding of ['tables', 'single'] as const) {
  describe(`sqlite, encoding ${encoding}`, () => {
    const create = (baseDir: string) => connector.create({ path: 'kb.db', encoding }, storeOptions({ baseDir }));
    const baseDir = scratch();
    conformance(() => create(baseDir), { batchSizes: [4096] });

    it('joins beyond the size of one statement', async () => {
      const store = create(scratch());
      await store.connect();
      await assertLargeJoins(store).finally(() => store.close());
    });
  });
}

describe('a managed sqlite file', () => {
  const p = { name: 'p', arity: 1 };
  async function written(baseDir: string) {
    const store = connector.create({ path: 'kb.db' }, storeOptions({ baseDir }));
    await store.connect();
    await store.write({ add: [batchOf(p, [['a']])], remove: [] });
    return store;
  }

  it('is refused if its format is newer', async () => {
    const baseDir = scratch();
    const store = await written(baseDir);
    await store.close();
    new Sqlite(join(baseDir, 'kb.db')).exec('UPDATE bering_format SET version = 2').close();
    await assert.rejects(store.connect(), { code: 'STORE_UNAVAILABLE', message: /format version 2/ });
    await store.close();
  });

  it('is reported if it is no database', async () => {
    const store = connector.create(
      { path: 'kb.db' },
      storeOptions({ baseDir: scratch({ 'kb.db': 'text '.repeat(99) }) }),
    );
    await assert.rejects(store.connect(), { code: 'DATA_DAMAGED' });
  });

  it('is refused to a second process that may write', async () => {
    const baseDir = scratch();
    const store = await written(baseDir);
    const script = `
      const { connector } = await import(${JSON.stringify(new URL('../../src/connectors/sqlite/index.ts', import.meta.url))});
      const store = connector.create({ path: 'kb.db' }, ${JSON.stringify(storeOptions({ baseDir }))});
      console.log(await store.connect().then(() => 'opened', (error) => error.message));`;
    const args = [
      '--import',
      new URL('../support/register.js', import.meta.url).href,
      '--input-type=module',
      '-e',
      script,
    ];
    assert.match(String(spawnSync(process.execPath, args).stdout), /in use by another Bering process/);
    await store.close();
  });

  it('shows a read-only store what the writer adds', async () => {
    const baseDir = scratch();
    const writer = await written(baseDir);
    const reader = connector.create({ path: 'kb.db' }, storeOptions({ baseDir, readOnly: true }));
    await reader.connect();
    const q = { name: 'q', arity: 2 };
    assert.deepEqual(await lookUp(reader, q, [0], [['b']]), []);
    await writer.write({ add: [batchOf(q, [['b', 'c']])], remove: [] });
    assert.deepEqual(await lookUp(reader, q, [0], [['b']]), [['b', 'c']]);
    await Promise.all([reader.close(), writer.close()]);
  });
});
