import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test, type TestContext } from 'node:test';
import Sqlite from 'better-sqlite3';
import { seeded } from '../../bench/generator.js';
import { openKnowledgeBase } from '../../src/app/open.js';
import type { KnowledgeBase } from '../../src/knowledge/index.js';
import { RecordLog, batchAtoms } from '../../src/store/index.js';
import { facts } from '../safety/asking.js';
import { scratch } from '../support/scratch.js';

const STORES = `
stores:
  a: { kind: sqlite, path: a.db }
  b: { kind: oxigraph, path: b, predicates: [q] }
  c: { kind: sqlite, path: c.db, predicates: [r] }`;

async function open(t: TestContext, folder: string) {
  const kb = await openKnowledgeBase(join(folder, 'bering.yaml'));
  t.after(() => kb.close());
  return kb;
}

async function contents(kb: KnowledgeBase) {
  let text = '';
  for await (const piece of kb.export()) text += piece;
  return text.match(/[pqr]\(.*?\)/g)?.sort() ?? [];
}

function countCalls(kb: KnowledgeBase) {
  const calls = { writes: 0, rowsRead: 0 };
  kb.federation.events.on('call', ({ operation, rows }) =>
    operation === 'write' ? calls.writes++ : (calls.rowsRead += rows),
  );
  return calls;
}

test('changes that wait together share one transaction in each store, and one that is invalid fails alone', async (t) => {
  const kb = await open(
    t,
    scratch({ 'bering.yaml': `dependencies: [keys.dlgp]${STORES}`, 'keys.dlgp': 'X = Y :- p(K, X), p(K, Y).' }),
  );
  const calls = countCalls(kb);
  const outcomes = await Promise.allSettled(
    Array.from({ length: 40 }, (_, i) => kb.addAtoms({ text: `p(k${i === 30 ? 7 : i}, ${i}). q(k${i}). r(k${i}).` })),
  );
  assert.deepEqual(
    outcomes.map((outcome) => (outcome.status === 'fulfilled' ? outcome.value.added : outcome.reason.code)),
    outcomes.map((_, i) => (i === 30 ? 'CONSTRAINT_VIOLATED' : 3)),
  );
  assert.deepEqual([calls.writes, (await contents(kb)).length], [3, 39 * 3]);
});

/** p is functional, what has q has r, and nothing has both r and the value 0. */
function isValid(atoms: ReadonlySet<string>) {
  return [0, 1].every(
    (k) =>
      [0, 1, 2].filter((value) => atoms.has(`p(k${k}, ${value})`)).length < 2 &&
      !(atoms.has(`q(k${k})`) && !atoms.has(`r(k${k})`)) &&
      !(atoms.has(`r(k${k})`) && atoms.has(`p(k${k}, 0)`)),
  );
}

interface Step {
  readonly isAdd: boolean;
  readonly atoms: readonly string[];
  readonly outcome: number | 'refused';
}

/** Whether the steps, one at a time in some order, have these outcomes and lead from the one state to the other. */
function isSerial(state: ReadonlySet<string>, steps: readonly Step[], end: string): boolean {
  if (!steps.length) return [...state].sort().join() === end;
  return steps.some(({ isAdd, atoms, outcome }, i) => {
    const next = new Set(isAdd ? [...state, ...atoms] : [...state].filter((atom) => !atoms.includes(atom)));
    const expected = isValid(next) ? Math.abs(next.size - state.size) : 'refused';
    return expected === outcome && isSerial(expected === 'refused' ? state : next, steps.toSpliced(i, 1), end);
  });
}

test('concurrent changes have the outcomes of some series of them', async (t) => {
  const kb = await open(
    t,
    scratch({
      'bering.yaml': `dependencies: [keys.dlgp]\nrules: [rules.dlgp]${STORES}`,
      'keys.dlgp': 'X = Y :- p(K, X), p(K, Y). r(K) :- q(K).',
      'rules.dlgp': 'zero(K) :- p(K, 0). ! :- zero(K), r(K).',
    }),
  );
  const random = seeded(5);
  const pick = (count: number) => Math.floor(random() * count);
  const atom = () => [`p(k${pick(2)}, ${pick(3)})`, `q(k${pick(2)})`, `r(k${pick(2)})`][pick(3)]!;
  let [state, refusals] = [new Set<string>(), 0];
  for (let round = 0; round < 50; round++) {
    const steps = await Promise.all(
      Array.from({ length: 6 }, async (): Promise<Step> => {
        const [isAdd, atoms] = [random() < 0.6, Array.from({ length: 1 + pick(2) }, atom)];
        const outcome = await kb[isAdd ? 'addAtoms' : 'removeAtoms']({ text: `${atoms.join('. ')}.` }).then(
          ({ added, removed }) => added + removed,
          (error) => (assert.equal(error.code, 'CONSTRAINT_VIOLATED'), refusals++, 'refused' as const),
        );
        return { isAdd, atoms, outcome };
      }),
    );
    const end = await contents(kb);
    assert.ok(isSerial(state, steps, end.join()), JSON.stringify({ state: [...state], steps, end }));
    state = new Set(end);
  }
  assert.ok(refusals > 20);
});

test('a key is checked on the changed atoms alone', async (t) => {
  const kb = await open(
    t,
    scratch({ 'bering.yaml': `dependencies: [keys.dlgp]${STORES}`, 'keys.dlgp': 'X = Y :- p(K, X), p(K, Y).' }),
  );
  await kb.addAtoms({ text: facts(4000, (i) => `p(k${i}, ${i})`) });
  const calls = countCalls(kb);
  await kb.addAtoms({ text: 'p(new, 1).' });
  await assert.rejects(kb.addAtoms({ text: 'p(k5, 1).' }), { code: 'CONSTRAINT_VIOLATED' });
  assert.ok(calls.rowsRead < 20, `${calls.rowsRead} rows were read`);
});

test('a refused change is absent after a crash at any point of its undoing', async (t) => {
  const folder = scratch({ 'bering.yaml': STORES });
  const kb = await open(t, folder);
  await kb.addAtoms({ text: 'p(old). q(old). r(old).' });
  new Sqlite(join(folder, 'c.db'))
    .exec("CREATE TRIGGER no BEFORE INSERT ON bering_p1_1 BEGIN SELECT RAISE(ABORT, 'not today'); END")
    .close();
  const images: string[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  const copy = () => cpSync(folder, images[images.push(scratch()) - 1]!, { recursive: true });
  for (const { store } of kb.federation.handles) {
    const write = store.write.bind(store);
    store.write = (share) => {
      const written = turn.then(() => write(share));
      turn = written.then(copy, copy);
      return turn.then(() => written);
    };
  }
  await assert.rejects(kb.addAtoms({ text: 'p(new). q(new). r(new).' }), /"c" refused the write: not today/);
  assert.equal(images.length, 6);
  for (const image of images) {
    const reopened = await open(t, image);
    assert.deepEqual([reopened.pending(), await contents(reopened)], [[], ['p(old)', 'q(old)', 'r(old)']]);
    await reopened.close();
  }
});

test('a change in a journal of format 1 is finished', async (t) => {
  const folder = scratch({ 'bering.yaml': STORES });
  await (await open(t, folder)).close();
  const path = join(folder, '.bering', 'journal');
  const deltas = [{ store: 'b', add: batchAtoms([{ predicate: 'q', terms: ['left'] }]), remove: [] }];
  RecordLog.replace(path, 'bering-journal 1', [Buffer.from(JSON.stringify(deltas))]);
  assert.deepEqual(await contents(await open(t, folder)), ['q(left)']);
  assert.equal(readFileSync(path, 'utf8'), 'bering-journal 2\n');
});
