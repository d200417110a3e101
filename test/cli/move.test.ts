import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readFileSync, renameSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import Sqlite from 'better-sqlite3';
import { readConfig } from '../../src/app/config/index.js';
import { move, type Placement } from '../../src/tools/move/index.js';
import { updateConfig } from '../../src/tools/move/update-config.js';
import { withKnowledgeBase } from '../../src/app/open.js';
import type { KnowledgeBase } from '../../src/knowledge/index.js';
import { SOURCE_CLI, bering } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const QUIET = { configUpdated() {}, progress() {}, moved() {} };
const to = (store: string, ...names: string[]): Placement => ({
  moves: names.map((predicate) => ({ predicate, store })),
  newStores: {},
});

async function project(config: string, facts: string) {
  const folder = scratch({ 'bering.yaml': config, 'facts.dlgp': facts });
  const file = join(folder, 'bering.yaml');
  const using = async <T>(work: (kb: KnowledgeBase) => Promise<T>) => withKnowledgeBase(await readConfig(file), work);
  await using((kb) => kb.load([join(folder, 'facts.dlgp')]));
  return { folder, file, using, move: async (wish: Placement) => move(file, await readConfig(file), wish, QUIET) };
}

async function exported(kb: KnowledgeBase) {
  let text = '';
  for await (const piece of kb.export()) text += piece;
  return text.split('\n').sort().join('\n');
}

const holders = (kb: KnowledgeBase) => kb.predicates().map(({ name, arity, stores }) => `${name}/${arity} ${stores}`);

describe('the config after a move', () => {
  async function edited(text: string, wish: Placement) {
    const file = join(scratch({ 'bering.yaml': text }), 'bering.yaml');
    updateConfig(file, await readConfig(file, { PLACE: 'b.db' }), wish);
    await readConfig(file, { PLACE: 'b.db' });
    return readFileSync(file, 'utf8');
  }
  const flow = (a: string, b: string) =>
    `# top\nprefixes: { ex: 'http://e/' }\nstores:\n  a:   { kind: sqlite, path: 'a.db'${a} }   # one\n\n  b: {kind: sqlite, path: "\${PLACE}"${b}}\n`;
  const block = (a: string, b: string) =>
    `stores:\n    a:\n        kind: sqlite\n        path: a.db\n${a}\n    # two\n    b:\n        kind: sqlite\n        path: b.db # here\n${b}limits: {}`;
  const list = (...lines: string[]) => ['predicates:', ...lines].map((line) => `        ${line}\n`).join('');
  const cases: [name: string, before: string, wish: Placement, after: string][] = [
    [
      'the first of a list',
      flow(', predicates: [p, q]', ''),
      to('b', 'p'),
      flow(', predicates: [q]', ', predicates: [p]'),
    ],
    [
      'the last, spelled otherwise, and twice',
      flow(', predicates: ["ex:p", q, "<http://e/p>"]', ', predicates: [r]'),
      to('b', '<http://e/p>'),
      flow(', predicates: [q]', ', predicates: [r, "ex:p"]'),
    ],
    [
      'all of a list',
      flow(', predicates: [p, "null"]', ', predicates: []'),
      to('b', 'p', 'null'),
      flow(', predicates: []', ', predicates: [p, "null"]'),
    ],
    [
      'lines of a list',
      block(list('- p # why', '- q', '- r'), list('  - s # last')),
      to('b', 'p', 'r'),
      block(list('# why', '- q'), list('  - s # last', '  - p', '  - r')),
    ],
    [
      'the only line',
      block(list('- p'), ''),
      to('b', 'p'),
      block('        predicates: []\n', '        predicates: [p]\n'),
    ],
    [
      'a new store',
      block('', ''),
      { ...to('c', 'p'), newStores: { c: { kind: 'oxigraph', path: 'c' } } },
      block('', '    c: { kind: oxigraph, path: c, predicates: [p] }\n'),
    ],
  ];
  for (const [name, before, wish, after] of cases) {
    it(`differs in nothing else: ${name}`, async () => {
      assert.equal(await edited(before, wish), after);
      const windows = (text: string) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
      assert.equal(await edited(windows(before), wish), windows(after));
    });
  }

  it('is left to the user where an alias shares the list', async () => {
    const text = flow(', predicates: &both [p]', ', predicates: *both');
    await assert.rejects(edited(text, to('b', 'p')), /by hand.*list p under "predicates" of "b" alone/);
  });

  it('keeps its mode, and stays behind its link', async () => {
    const folder = scratch({ 'real.yaml': block('', '') });
    const [real, link] = [join(folder, 'real.yaml'), join(folder, 'bering.yaml')];
    chmodSync(real, 0o600);
    symlinkSync(real, link);
    updateConfig(link, await readConfig(link), to('b', 'p'));
    assert.deepEqual([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777], [true, 0o600]);
    assert.match(readFileSync(real, 'utf8'), /predicates: \[p\]/);
  });
});

describe('move', () => {
  const TWO = 'stores:\n  a: { kind: sqlite, path: a.db }\n  b: { kind: oxigraph, path: b }\n';
  const FACTS = 'p(). p(a). p(X, "two\\nlines"@en), q(X). p(a, 9007199254740993, "😀", 1.5). r(a).';

  it('takes every arity there and back, and sends new atoms after them', async () => {
    const { using, move } = await project(TWO, FACTS);
    const before = await using(exported);
    for (const store of ['b', 'b', 'a']) {
      await move(to(store, 'p'));
      await using(async (kb) => {
        assert.equal(await exported(kb), before);
        assert.deepEqual(holders(kb), [...[0, 1, 2, 4].map((arity) => `p/${arity} ${store}`), 'q/1 a', 'r/1 a']);
      });
    }
    await move(to('b', 'r'));
    await using(async (kb) => {
      await kb.change(async () => ({ add: [{ predicate: 'r', terms: ['z'] }], remove: [] }));
      assert.equal(kb.stores()[1]!.atomCount, 2);
    });
  });

  it('frees a predicate from the outages of its old store', async () => {
    const { folder, file, using, move } = await project(TWO, FACTS);
    await move(to('b', 'r'));
    writeFileSync(file, readFileSync(file, 'utf8').replace('a.db', 'a.db, readOnly: true'));
    renameSync(join(folder, 'a.db'), join(folder, 'away.db'));
    await using(async (kb) => {
      assert.deepEqual((await kb.ask('?(X) :- r(X)')).rows, [['a']]);
      await assert.rejects(kb.ask('?(X) :- q(X)'), { code: 'STORE_UNAVAILABLE' });
    });
  });

  it('refuses what cannot be moved, and changes nothing', async () => {
    const { folder, file, using, move } = await project(TWO, `${FACTS} parent(a, b).`);
    new Sqlite(join(folder, 'own.db')).exec('CREATE TABLE t (x)').close();
    const config = `${TWO}  own: { kind: sqlite, path: own.db, readOnly: true, views: { v: { sql: SELECT x FROM t } } }\n`;
    writeFileSync(file, config);
    await assert.rejects(move(to('b', 'p', 'parnt')), /No store holds parnt\. Did you mean "?parent/);
    await assert.rejects(move(to('nowhere', 'p')), /no store "nowhere"\. The stores are a, b, own/);
    await assert.rejects(move(to('own', 'p')), /"own" is read-only/);
    await assert.rejects(move(to('b', 'v')), /v is a view of store "own"/);
    await using(() => assert.rejects(move(to('b', 'p')), /in use by another Bering process/));
    assert.equal(readFileSync(file, 'utf8'), config);
    writeFileSync(file, TWO.replace('a.db', 'a.db, readOnly: true'));
    await assert.rejects(move(to('b', 'p')), /has atoms in store "a", which is read-only/);
    assert.equal((await bering(folder, ['move', 'p'])).status, 2);
  });

  it('loses nothing when the new store is full, and can be undone', async () => {
    const facts = Array.from({ length: 3000 }, (_, i) => `p(n${i}).`).join('\n');
    const { using, move } = await project(TWO.replace('path: b', 'path: b, maxMemoryMb: 0.01'), facts);
    const before = await using(exported);
    await assert.rejects(move(to('b', 'p')), { code: 'LIMIT_EXCEEDED', message: /none is lost/ });
    assert.equal(await using(exported), before);
    await move(to('a', 'p'));
    assert.deepEqual(await using(async (kb) => holders(kb)), ['p/1 a']);
  });

  it('changes no answer wherever it is killed, and ends when run again', async () => {
    const facts = Array.from({ length: 56_000 }, (_, i) => `p(n${i % 300}, ${Math.floor(i / 300)}).`).join('\n');
    const { folder, using } = await project(TWO.replace('oxigraph', 'sqlite'), facts);
    const before = await using(exported);
    const killer = ['--import', new URL('move-killer.ts', import.meta.url).href];
    const run = (point: string) =>
      spawnSync(process.execPath, [...SOURCE_CLI.slice(0, -1), ...killer, SOURCE_CLI.at(-1)!, 'move', 'p', 'b'], {
        cwd: folder,
        env: { ...process.env, KILL_AT: point },
        encoding: 'utf8',
      });
    const totals: number[] = [];
    // Odd writes add to the new store, and even ones remove from the old.
    for (const point of [
      'before config',
      'after config',
      'during write 1',
      'after write 1',
      'during write 2',
      'after write 2',
    ]) {
      const { signal, stderr } = run(point);
      assert.equal(signal, 'SIGKILL', `${point}: ${stderr}`);
      await using(async (kb) => {
        assert.ok((await exported(kb)) === before, point);
        totals.push(kb.stores().reduce((sum, { atomCount }) => sum + atomCount!, 0));
      });
    }
    assert.ok(Math.max(...totals) > 56_000, 'no kill came while a batch was in both stores');
    assert.equal(run('').status, 0);
    await using(async (kb) => {
      assert.ok((await exported(kb)) === before);
      assert.deepEqual([holders(kb), kb.stores().map(({ atomCount }) => atomCount)], [['p/2 b'], [0, 56_000]]);
    });
  });
});
