import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { PackedIds } from '../../src/connectors/sql/managed/packed-ids.js';
import { dialect } from '../../src/connectors/sqlite/dialect.js';
import { Handle, compile } from '../../src/connectors/sqlite/handle.js';
import { connector } from '../../src/connectors/sqlite/index.js';
import { Deadline } from '../../src/store/index.js';
import { scratch } from '../support/scratch.js';
import { batchOf, conformance, lookUp, sorted, storeOptions } from './conformance.js';
import { assertLargeJoins } from './sql-joins.js';
import { range } from './sql-views.js';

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

  it('shows a large write whole or not at all, and goes on after one that fails', async () => {
    const baseDir = scratch();
    const store = await written(baseDir);
    const rows = range(40_000).map((i) => [`n${i}`]);
    const write = () => store.write({ add: [batchOf(p, rows)], remove: [] });
    const exec = (sql: string) => new Sqlite(join(baseDir, 'kb.db')).exec(sql).close();
    exec("CREATE TRIGGER stop AFTER INSERT ON bering_terms WHEN new.id = 30000 BEGIN SELECT raise(FAIL, 'halt'); END");
    await assert.rejects(write(), { code: 'BAD_INPUT', message: /refused the write: halt/ });
    assert.deepEqual(await lookUp(store, p), [['a']]);
    exec('DROP TRIGGER stop');
    let counts;
    void write().then((done) => (counts = done));
    for (; !counts; await sleep(5)) {
      const [first, last] = await store.check(batchOf(p, [rows[0]!, rows.at(-1)!]), new Deadline());
      assert.equal(first, last);
    }
    assert.deepEqual(await lookUp(store, p), sorted([['a'], ...rows]));
    await store.close();
    assert.deepEqual(
      readdirSync(baseDir).filter((name) => /-wal|-shm/.test(name)),
      [],
    );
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

describe('ids of terms', () => {
  it('are cached as a Map would, whatever their text and size', () => {
    const [packed, plain] = [new PackedIds(), new Map<string, number>()];
    const text = fc.string({ unit: fc.constantFrom('a', 'b', '\0', 'é', '😀'), maxLength: 12, size: 'max' });
    for (const [term, id] of fc.sample(fc.tuple(text, fc.maxSafeNat()), { seed: 1, numRuns: 20_000 })) {
      assert.equal(packed.get(term), plain.get(term));
      if (plain.has(term)) continue;
      packed.set(term, id);
      plain.set(term, id);
    }
    for (const [term, id] of plain) assert.equal(packed.get(term), id);
  });

  it('reach SQLite unchanged, also when two no longer fit in one number', () => {
    const handle = new Handle(':memory:', {});
    for (const large of [2 ** 26 - 1, 2 ** 26, 2 ** 40]) {
      for (const ids of [
        [
          [1, large],
          [large, 2],
        ],
        [[large], [1]],
        [[1], [large]],
      ]) {
        const statement = compile((bind) => {
          const { from, columns } = dialect.valueTable(ids, bind);
          return `SELECT ${columns} FROM ${from}`;
        });
        assert.deepEqual(handle.columns(2, statement), ids);
      }
    }
  });
});
