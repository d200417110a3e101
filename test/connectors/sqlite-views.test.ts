import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, it } from 'node:test';
import Sqlite from 'better-sqlite3';
import { connector } from '../../src/connectors/sqlite/index.js';
import { Deadline, NO_KEYS, type Store, type StoreOptions, type ViewDefinition } from '../../src/store/index.js';
import { nativeJoin } from '../support/offers.js';
import { scratch } from '../support/scratch.js';
import { batchOf, collect, lookUp, storeOptions } from './conformance.js';
import { assertTypes } from './sql-servers.js';
import { binary, range, unary, view, viewSuite } from './sql-views.js';

const stores: Store[] = [];
afterEach(() => Promise.all(stores.splice(0).map((store) => store.close())));

function bedIn(baseDir: string, options: Partial<StoreOptions> = {}) {
  return {
    foldedText: 'TEXT COLLATE NOCASE',
    exactText: 'TEXT',
    exec: async (...statements: string[]) =>
      void new Sqlite(join(baseDir, 'own.db')).exec(statements.join(';')).close(),
    async open(views: ViewDefinition[], timeoutMs = 60_000) {
      const store = connector.create({ path: 'own.db' }, storeOptions({ baseDir, views, timeoutMs, ...options }));
      stores.push(store);
      await store.connect();
      return store;
    },
  };
}

/** The reader processes of this one that are using the processor. */
async function running() {
  const lines = execFileSync('ps', ['-A', '-ww', '-o', 'stat=,args='], { encoding: 'utf8' }).split('\n');
  return lines.filter((line) => line.startsWith('R') && line.endsWith(`reader-main.ts ${process.pid}`)).length;
}

describe('sqlite', () => {
  const bed = bedIn(scratch());
  viewSuite(bed, running);

  it('reads and finds values of each type', () =>
    assertTypes(bed, [
      ['INTEGER PRIMARY KEY', '-9223372036854775808', '-9223372036854775808'],
      ['INTEGER', '9007199254740993', '9007199254740993'],
      ['INTEGER', "'n/a'", '"n/a"'],
      ['REAL', '2', '2'],
      ['REAL', '0.1 + 0.2', '0.30000000000000004'],
      ['REAL', '-9e999', '"-INF"^^double'],
      ['BLOB', "x'00ff'", '"00FF"^^hexBinary'],
      ['BLOB', "x''", '""^^hexBinary'],
      ['TEXT', '666', '"666"'],
      ['TEXT', "'a' || char(0) || 'b'", '"a\\u0000b"'],
      ['TEXT COLLATE RTRIM', "'x '", '"x "'],
      ['', "'x'", '"x"'],
      ['', "'2'", '"2"'],
      ['DATETIME', "'2024-02-29 10:00:00'", '"2024-02-29 10:00:00"'],
    ]));

  it('gives one atom where an untyped key holds 1 and "1"', async () => {
    await bed.exec(
      'CREATE TABLE loose (id PRIMARY KEY, v)',
      "INSERT INTO loose VALUES (1, 'a'), ('1', 'a'), ('2', 'b')",
    );
    const store = await bed.open([view('loose', 'SELECT id, v FROM loose', '<urn:{id}>', '{v}')]);
    assert.deepEqual((await lookUp(store, binary('loose'))).map(String), ['<urn:1>,"a"', '<urn:2>,"b"']);
    const atoms = ['A', 'B'].map((variable) => ({ predicate: 'loose', terms: ['X', variable] }));
    assert.equal(nativeJoin(store, { atoms, bound: [], keys: NO_KEYS, outputs: ['A'] }, new Deadline()), undefined);
  });

  it('does not trust the declared types of a compound query', async () => {
    await bed.exec('CREATE VIEW mixed AS SELECT id FROM big WHERE id = 1 UNION ALL SELECT code FROM line');
    const store = await bed.open([view('mixed', 'SELECT * FROM mixed')]);
    for (const [term, held] of [
      ['1', true],
      ['"1"', true],
      ['"x"', true],
      ['7', false],
    ] as const)
      assert.deepEqual(await store.check(batchOf(unary('mixed'), [[term]]), new Deadline()), [held], term);
  });

  it('looks keys up in an index, also through a template', async () => {
    // Only a read of some other row can fail.
    const trap = "WHERE json(iif(id + 0 < 100, '1', '{'))";
    const store = await bed.open([
      view('simple', `SELECT rowid, part FROM big ${trap}`, '<urn:{rowid}>', '{part}'),
      view('other', `SELECT b.id, part FROM big b ${trap}`, '<urn:{id}>', '{part}'),
    ]);
    for (const name of ['simple', 'other']) {
      for (const count of [1, 3, 50])
        assert.equal(
          (
            await lookUp(
              store,
              binary(name),
              [0],
              range(count).map((i) => [`<urn:${10 + i}>`]),
            )
          ).length,
          count,
        );
      await assert.rejects(lookUp(store, binary(name)), { code: 'BAD_INPUT', message: /View \w+ of store.*JSON/ });
    }
  });

  it('moves a heavy join of tables off the main thread', async () => {
    const store = await bed.open([
      view('part', 'SELECT id, part FROM big'),
      view('never', 'SELECT id, part FROM big WHERE part = 1'),
    ]);
    const atoms = ['A', 'B', 'C'].map((variable) => ({ predicate: 'part', terms: [variable, 'P'] }));
    atoms.push({ predicate: 'never', terms: ['P', 'P'] }, { predicate: 'never', terms: ['C', 'P'] });
    const deadline = new Deadline();
    setTimeout(() => deadline.cancel(), 100);
    const batches = nativeJoin(store, { atoms, bound: [], keys: NO_KEYS, outputs: ['A'] }, deadline)!;
    await assert.rejects(collect(batches), { code: 'CANCELLED' });
  });

  it('reads the catalog', async () => {
    const query = "SELECT c.name FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.name = 'big'";
    assert.deepEqual(await lookUp(await bed.open([view('columns', query)]), unary('columns')), [['"id"'], ['"part"']]);
  });

  it('serves more requests at once than it has processes', async () => {
    const store = await bed.open([view('next', 'SELECT id, id + 1 AS next FROM big')]);
    const found = await Promise.all(range(30).map((i) => lookUp(store, binary('next'), [0], [[`${i}`]])));
    assert.deepEqual(
      found,
      range(30).map((i) => [[`${i}`, `${i + 1}`]]),
    );
  });

  for (const mode of ['DELETE', 'WAL']) {
    it(`leaves a file in ${mode} mode as it was, with nothing beside it`, async () => {
      for (const readOnly of [true, false]) {
        const folder = scratch();
        const own = bedIn(folder, { readOnly });
        await own.exec(`PRAGMA journal_mode = ${mode}`, 'CREATE TABLE t (a)', 'INSERT INTO t VALUES (1)');
        const bytes = readFileSync(join(folder, 'own.db'));
        const store = await own.open([view('a', 'SELECT a FROM t'), view('b', 'SELECT a + 1 FROM t')]);
        assert.deepEqual([await lookUp(store, unary('a')), await lookUp(store, unary('b'))], [[['1']], [['2']]]);
        if (!readOnly) await store.write({ add: [], remove: [batchOf(unary('absent'), [['x']])] });
        await store.close();
        assert.deepEqual(readdirSync(folder), ['own.db']);
        assert.ok(bytes.equals(readFileSync(join(folder, 'own.db'))));
      }
    });
  }

  it('keeps managed atoms beside views, but not under the same name', async () => {
    const own = bedIn(scratch());
    await own.exec('CREATE TABLE t (a)', 'INSERT INTO t VALUES (1)');
    const store = await own.open([view('a', 'SELECT a FROM t')]);
    await store.write({ add: [batchOf(unary('b'), [['x']])], remove: [] });
    assert.deepEqual([await lookUp(store, unary('a')), await lookUp(store, unary('b'))], [[['1']], [['x']]]);
    await store.close();
    await assert.rejects(own.open([view('b', 'SELECT a FROM t')]), { code: 'BAD_INPUT', message: /has atoms of b\/1/ });
  });

  it('is unavailable while its file is missing', () =>
    assert.rejects(bedIn(scratch()).open([view('a', 'SELECT 1')]), { code: 'STORE_UNAVAILABLE' }));
});
