import assert from 'node:assert/strict';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';
import { seeded } from '../../bench/generator.js';
import { backUpConfigured, backUpGateway } from '../../src/tools/backup.js';
import { readConfig } from '../../src/app/config/index.js';
import { openConfigured } from '../../src/app/open.js';
import type { KnowledgeBase } from '../../src/knowledge/index.js';
import { storeUnavailable } from '../../src/logic/index.js';
import { Workload, until } from '../faults/workload.js';
import { bering } from '../support/cli.js';
import { ADMIN_TOKEN, startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { add, dataOf, facts, mutate, refused, rows } from './asking.js';

const CONFIG = `stores:
  tables: { kind: sqlite, path: tables.db }
  more: { kind: sqlite, path: more.db, predicates: [second] }
  triples: { kind: oxigraph, path: triples, predicates: [third] }`;
const source = scratch({ 'bering.yaml': CONFIG });
const gateway = await startGateway(source);
after(gateway.close);
await add(
  gateway,
  `flag(). odd("line\\nbreak\\u0000 😀"@en, 9007199254740993, U), odd(U, <http://example.org/a>, 1.5). ${facts(5000, (i) => `third(n${i})`)}`,
);
dataOf(await mutate(gateway, 'addRules', '[mine] flagged(X) :- flag(), odd(X, _, 1.5).'));
const file = join(scratch(), 'all.backup');

async function inFolder<T>(folder: string, work: (kb: KnowledgeBase) => Promise<T>, forRestore = true) {
  const kb = await openConfigured(await readConfig(join(folder, 'bering.yaml')), { forRestore });
  return work(kb).finally(() => kb.close());
}

async function contents(kb: KnowledgeBase) {
  let text = '';
  for await (const piece of kb.export()) text += piece;
  return [...text.split('\n').sort(), ...kb.rules().map((rule) => rule.text)];
}

const original = await contents(gateway.kb);

test('the commands carry atoms, unknowns and rules from a serving gateway to new stores', async () => {
  const saved = await bering(source, ['backup', file], { BERING_ADMIN_TOKEN: ADMIN_TOKEN });
  assert.match(saved.stdout, /5,003 atoms \(3 in tables, 5,000 in triples\) and 1 added rule\./, saved.stderr);
  const target = scratch({ 'bering.yaml': CONFIG });
  const restored = await bering(target, ['restore', file]);
  assert.match(restored.stdout, /5,003 atoms \(3 in tables, 5,000 in triples\)/, restored.stderr);
  assert.deepEqual(await inFolder(target, contents, false), original);
  const again = await backUpConfigured(await readConfig(join(target, 'bering.yaml')), join(target, 'again'));
  assert.deepEqual(Object.fromEntries(again.atoms), { tables: 3, triples: 5000 });
});

test('stores that the config lacks are replaced by those that it has, and data is overwritten only on request', async () => {
  await inFolder(scratch({ 'bering.yaml': 'stores: { only: { kind: oxigraph, path: only } }' }), async (kb) => {
    await kb.addAtoms({ text: 'third(stale). gone(). gone(a, b).' });
    await kb.changeRules({ add: 'old(X) :- third(X).' });
    const before = await contents(kb);
    await assert.rejects(kb.restore(file), /Store "only" has atoms.*--replace/);
    assert.deepEqual(await contents(kb), before);
    await kb.restore(file, { replace: true });
    assert.deepEqual(await contents(kb), original);
  });
});

test('a file that is damaged, cut short, newer or foreign changes nothing', async () => {
  const bytes = readFileSync(file);
  const lines = gunzipSync(bytes)
    .toString()
    .split(/(?<=\n)/);
  const flipped = Buffer.from(bytes);
  flipped[bytes.length >> 1]! ^= 1;
  const cases = [
    [flipped, /is damaged/],
    [bytes.subarray(0, -5), /is damaged/],
    [gzipSync(lines.slice(0, -1).join('')), /its end is missing/],
    [gzipSync(lines.toSpliced(1, 1).join('')), /is damaged: line/],
    [gzipSync(lines.join('').replace('"version":1', '"version":2')), /format 2, and this release reads format 1/],
    [Buffer.from('p(a).\n'), /is not a Bering backup/],
  ] as const;
  const folder = scratch({ 'bering.yaml': CONFIG });
  await inFolder(folder, async (kb) => {
    await kb.addAtoms({ text: 'kept(a).' });
    for (const [content, message] of cases) {
      writeFileSync(join(folder, 'bad'), content);
      await assert.rejects(kb.restore(join(folder, 'bad'), { replace: true }), message);
    }
    await assert.rejects(kb.restore(join(folder, 'none'), { replace: true }), /cannot be read/);
  });
  assert.deepEqual(await inFolder(folder, contents, false), ['', 'kept(a).']);
});

test('after a restore that was cut off, the data is refused until one has ended', async (t) => {
  const folder = scratch({ 'bering.yaml': CONFIG });
  await inFolder(folder, async (kb) => {
    t.mock.method(kb.federation.handles[2]!.store, 'write', () =>
      Promise.reject(storeUnavailable('triples', 'no room')),
    );
    await assert.rejects(kb.restore(file), /no room\nThe data cannot be used until/);
  });
  await assert.rejects(startGateway(folder), /A restore has not ended/);
  await inFolder(folder, (kb) => kb.restore(file));
  assert.deepEqual(await inFolder(folder, contents, false), original);
});

test('a backup that fails leaves no file, and none replaces a file of another kind', async () => {
  const folder = scratch({ 'notes.txt': 'mine' });
  await assert.rejects(backUpGateway(gateway.url, join(folder, 'new'), 'wrong'), /admin token/);
  await assert.rejects(backUpGateway(gateway.url, join(folder, 'notes.txt'), ADMIN_TOKEN), /was not replaced/);
  await assert.rejects(backUpGateway(gateway.url, join(folder, 'no', 'such'), ADMIN_TOKEN), /cannot be written/);
  assert.deepEqual(readdirSync(folder), ['notes.txt']);
});

test('a backup holds the change that waits in the journal', async (t) => {
  const failing = t.mock.method(gateway.kb.federation.handles[1]!.store, 'write', () =>
    Promise.reject(storeUnavailable('more', 'no room')),
  );
  refused(await mutate(gateway, 'addAtoms', 'first(late). second(late).'), { code: 'WRITE_PENDING' });
  await backUpGateway(gateway.url, file, ADMIN_TOKEN);
  failing.mock.restore();
  await until('it completes', async () => (await rows(gateway, '? :- second(late)')).length);
  const restored = await inFolder(
    scratch({ 'bering.yaml': CONFIG }),
    async (kb) => (await kb.restore(file), contents(kb)),
  );
  assert.deepEqual(restored, await contents(gateway.kb));
});

test('a backup taken under writes holds each change wholly or not at all', async () => {
  const workload = new Workload(seeded(3));
  workload.start([gateway.url]);
  const files = [0, 1, 2].map((i) => `${file}.${i}`);
  try {
    for (const [i, each] of files.entries()) {
      await until('more is written', () => workload.tally.acknowledged > 30 * (i + 1));
      await backUpGateway(gateway.url, each, ADMIN_TOKEN);
    }
  } finally {
    await workload.stop();
  }
  for (const each of files) {
    const lines = await inFolder(
      scratch({ 'bering.yaml': CONFIG }),
      async (kb) => (await kb.restore(each), contents(kb)),
    );
    const [first, ...others] = ['first(k', 'second(k', 'third(k'].map((start) =>
      lines.filter((line) => line.startsWith(start)).map((line) => line.slice(start.length)),
    );
    assert.ok(first!.length > 0 && first!.length % 3 === 0);
    assert.deepEqual(others, [first, first]);
  }
});
