import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Engine } from '../../src/connectors/oxigraph/engine.js';
import { connector } from '../../src/connectors/oxigraph/index.js';
import { Deadline, NO_KEYS, tuplesOf } from '../../src/store/index.js';
import { nativeJoin } from '../support/offers.js';
import { scratch } from '../support/scratch.js';
import { batchOf, collect, conformance, lookUp, sorted, storeOptions } from './conformance.js';

const p = { name: 'p', arity: 2 };
const rowsOf = (length: number, row: (i: number) => string[]) => Array.from({ length }, (_, i) => row(i));
const adding = (rows: string[][], predicate = p) => ({ add: [batchOf(predicate, rows)], remove: [] });
const removing = (rows: string[][]) => ({ add: [], remove: [batchOf(p, rows)] });
/** Without the read cache, so that each call reaches the engine. */
const at = (path: string, maxMemoryMb?: number) => connector.create({ path, maxMemoryMb, cacheMb: 0 }, storeOptions());

describe('embedded oxigraph', () => {
  const folder = scratch();
  conformance(() => connector.create({ path: folder }, storeOptions()), { batchSizes: [500, 1000] });

  it('refuses a second opening of its folder until the first is closed', async () => {
    const path = scratch();
    const [first, second] = [at(path), at(path)];
    await first.connect();
    await assert.rejects(second.connect(), { code: 'STORE_UNAVAILABLE', message: /in use/ });
    await first.close();
    await second.connect();
    await second.close();
  });

  it('drops a torn last write whole, and reports other damage and a newer format', async () => {
    const path = scratch();
    const log = join(path, 'atoms.log');
    const store = at(path);
    await store.write(adding([['a', 'b']]));
    await store.write(adding(rowsOf(2000, (i) => ['torn', `${i}`])));
    await store.close();
    writeFileSync(log, readFileSync(log).subarray(0, -10));
    assert.deepEqual(await lookUp(store, p), [['a', 'b']]);
    await store.close();
    const whole = readFileSync(log, 'latin1');
    for (const damaged of [whole.replace('"a"', '"x"'), whole.replace('oxigraph 1', 'oxigraph 2')]) {
      writeFileSync(log, damaged, 'latin1');
      await assert.rejects(store.connect(), { code: 'DATA_DAMAGED' });
    }
  });

  it(
    'refuses a write that the disk has no room for, and keeps all else',
    { skip: process.platform === 'win32' },
    async () => {
      const path = scratch();
      const script = fileURLToPath(new URL('oxigraph-full-disk.ts', import.meta.url));
      const node = [process.execPath, '--import', new URL('../support/register.js', import.meta.url).href];
      // The limit on a file's size stands in for the disk's: a write stops part of the way, with an error.
      const output = execFileSync('sh', ['-c', 'ulimit -f 2000; exec "$@"', 'sh', ...node, script, path], {
        encoding: 'utf8',
      });
      const { refusal, rows } = JSON.parse(output);
      assert.match(refusal, /^STORE_UNAVAILABLE.*"tested".*too large/);
      assert.deepEqual(rows, [['before', 'it']]);
      const store = at(path);
      assert.deepEqual(await lookUp(store, p), [
        ['after', 'it'],
        ['before', 'it'],
      ]);
      await store.close();
    },
  );

  it('works in small calls, and answers lookups between those of a scan, a heavy key and a write', async (context) => {
    const store = at(scratch());
    const rows = rowsOf(20_000, (i) => [`n${i}`, 'hub']);
    await store.write(adding(rows.slice(0, 1)));
    const [select, load] = [
      context.mock.method(Engine.prototype, 'select'),
      context.mock.method(Engine.prototype, 'load'),
    ];
    for (const heavy of [
      () => store.write(adding(rows)),
      () => lookUp(store, p),
      () => lookUp(store, p, [1], [['hub']]),
    ]) {
      let [isRunning, answered] = [true, 0];
      const work = heavy().finally(() => (isRunning = false));
      for (await setImmediate(); isRunning; await setImmediate())
        answered += (await lookUp(store, p, [0], [['n0']])).length;
      await work;
      assert.ok(answered > 0);
    }
    assert.ok(select.mock.calls.every(({ result }) => result!.size <= 3000));
    assert.ok(load.mock.calls.every(({ arguments: [text] }) => text.split('\n').length <= 1000));
    await store.close();
  });

  it('frees removed atoms in a snapshot, under a reader and after a snapshot that a crash cut short', async () => {
    const path = scratch();
    const store = at(path);
    const kept = rowsOf(3000, (i) => ['kept', `${i}`]);
    const passing = rowsOf(300, (i) => ['passing', `"${'x'.repeat(20_000)}${i}"`]);
    await store.write({ add: [batchOf(p, kept), batchOf({ name: 'flag', arity: 0 }, [[]])], remove: [] });
    const reader = store.enumerate({ predicate: p, bound: [], keys: NO_KEYS }, new Deadline())[Symbol.asyncIterator]();
    const first = (await reader.next()).value.size;
    await store.write(adding(passing));
    await store.write(removing(passing));
    assert.ok(statSync(join(path, 'atoms.log')).size < 100_000);
    assert.equal(first + (await collect({ [Symbol.asyncIterator]: () => reader })).length, kept.length);
    await store.write(adding([['after', 'it']]));
    await store.close();
    appendFileSync(join(path, 'snapshot.log'), 'half');
    assert.deepEqual(await lookUp(store, p), sorted([...kept, ['after', 'it']]));
    assert.deepEqual(await store.check(batchOf({ name: 'flag', arity: 0 }, [[]]), new Deadline()), [true]);
    await store.close();
  });

  it('answers from a long log while Oxigraph is still loading it, and holds writes until it has', async (context) => {
    const path = scratch();
    const rows = rowsOf(12_000, (i) => [`s${i}`, `"${String(i).padEnd(200, '.')}"`]);
    const writer = at(path);
    await writer.write(adding(rows));
    await writer.write(removing(rows.splice(0, 100)));
    await writer.close();
    const load = context.mock.method(Engine.prototype, 'load');
    const store = connector.create({ path }, storeOptions());
    await store.connect();
    assert.deepEqual(store.holdings(), [{ ...p, source: 'managed', atomCount: rows.length }]);
    assert.deepEqual(await store.check(batchOf(p, [rows[7]!, ['s1', rows[7]![1]!]]), new Deadline()), [true, false]);
    const loadedBefore = load.mock.callCount();
    assert.deepEqual(await store.write(adding([rows[0]!, ['a', 'b']])), { added: 1, removed: 0 });
    assert.ok(loadedBefore < load.mock.callCount() / 2, `${loadedBefore} of ${load.mock.callCount()} parts came first`);
    assert.deepEqual(await lookUp(store, p), sorted([...rows, ['a', 'b']]));
    await store.close();
    // Closing gives up a load that is under way, and frees the folder.
    await store.connect();
    await store.close();
    assert.equal((await lookUp(writer, p)).length, rows.length + 1);
    await writer.close();
  });

  it('refuses to grow past its ceiling, and takes atoms again once others go', async () => {
    const store = at(scratch(), 1);
    const part = (name: string) => rowsOf(1500, (i) => [name, `${i}`]);
    await store.write(adding(part('first')));
    const refusal = { code: 'LIMIT_EXCEEDED', message: /kind "sparql".*stores\.tested\.maxMemoryMb/ };
    assert.throws(() => store.admit!(adding(part('second'))), refusal);
    await assert.rejects(store.write(adding(part('second'))), refusal);
    assert.deepEqual(await store.write(adding(part('first'))), { added: 0, removed: 0 });
    await store.write(removing(part('first')));
    await store.write(adding(part('second')));
    assert.deepEqual(await lookUp(store, p), sorted(part('second')));
    await store.close();
  });

  it('finds the matches of many heavy keys, and declines only the joins that it cannot bound', async () => {
    const store = at(scratch());
    const wide = { name: 'wide', arity: 3 };
    const rows = rowsOf(9000, (i) => [`n${i}`, `hub${i % 8}`, `${i % 2}`]);
    await store.write(adding(rows, wide));
    await store.write(adding(rowsOf(9000, (i) => [`n${i}`, `n${i + 1}`])));
    const hubs = rowsOf(8, (i) => [`hub${i}`]);
    assert.deepEqual(await lookUp(store, wide, [1], hubs), sorted(rows.map(([n, hub, bit]) => [hub!, n!, bit!])));

    const request = { bound: ['X'], keys: tuplesOf([['n1']], 1), outputs: ['Z'] };
    const chain = [
      { predicate: 'p', terms: ['X', 'Y'] },
      { predicate: 'p', terms: ['Y', 'Z'] },
    ];
    assert.deepEqual(await collect(nativeJoin(store, { ...request, atoms: chain }, new Deadline())!, [['n1']]), [
      ['n1', 'n3'],
    ]);
    const throughHub = [
      { predicate: 'wide', terms: ['X', 'H', 'B'] },
      { predicate: 'wide', terms: ['Z', 'G', 'B'] },
    ];
    assert.equal(nativeJoin(store, { ...request, atoms: throughHub }, new Deadline()), undefined);
    await store.close();
  });
});
