import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import Sqlite from 'better-sqlite3';
import { bodyOf, type Algebra } from '../../src/logic/index.js';
import { chain, project, serve } from './served.js';

const clique = (size: number) =>
  Array.from(
    { length: size * size },
    (_, i) => `e(n${i % size}, m${Math.floor(i / size)}), e(m${Math.floor(i / size)}, n${i % size}).`,
  ).join('\n');
/** No cycle of odd length is in a graph of two sides, and finding that out takes a search of all its paths. */
const ODD_CYCLE = 'e(X, A), e(A, B), e(B, C), e(C, D), e(D, F), e(F, G), e(G, H), e(H, I), e(I, X)';
const BLOWUPS = {
  'a join': `out(X) :- start(X), ${ODD_CYCLE}.`,
  'a negation': `out(X) :- start(X), not (${ODD_CYCLE}).`,
  'the search for a witness': `out(X), ${ODD_CYCLE} :- start(X).`,
  'endless invention': 'out(X) :- e(X, Y), out(Y), e(Y, Z), out(Z). e(X, Y), e(Y, Z), start(Y), start(Z) :- start(X).',
  'an aggregate': `n(X, count(A)) :- start(X), ${ODD_CYCLE}. out(X) :- n(X, _).`,
};

for (const [kind, rules] of Object.entries(BLOWUPS)) {
  test(`with ${kind} that blows up, each strategy stops at the time limit, and others are served meanwhile`, async (t) => {
    const limits = { timeoutMs: 400, maxDerivedAtoms: 1e9, maxRewritings: 1e9 };
    const g = await serve(t, project(rules, { limits }));
    await g.kb.load([join(project('', {}, { 'f.dlgp': `start(n0). ${clique(30)}` }), 'f.dlgp')]);
    for (const strategy of ['AUTO', 'FORWARD', 'BACKWARD', 'REWRITE']) {
      // Each turn of the event loop is one in which another request could be served.
      let [turns, isRunning] = [0, true];
      const turn = (): void => void (isRunning && (turns++, setImmediate(turn)));
      const [start, asked] = [process.cpuUsage(), g.kb.ask('?(X) :- out(X).', { reasoning: strategy as 'AUTO' })];
      turn();
      const outcome = await asked.then(
        ({ complete }) => (complete ? 'complete' : 'partial'),
        (error) => error.code,
      );
      isRunning = false;
      const { user } = process.cpuUsage(start);
      assert.ok(['LIMIT_EXCEEDED', 'BAD_INPUT', 'partial', 'complete'].includes(outcome), outcome);
      assert.ok(user < 5e6, `${strategy} ran for ${user} µs`);
      assert.ok(user / turns < 150_000, `${strategy} gave ${turns} turns in ${user} µs`);
      assert.equal((await fetch(`${g.url}/health`)).status, 200);
    }
  });
}

test('plain rules go before those that invent, whatever the query needs', async (t) => {
  const g = await serve(t, project('knows(X, Y), person(Y) :- person(X). knows(Y, X) :- knows(X, Y).'), 'person(ann).');
  const { complete, rows, plan } = await g.ask('?(X) :- person(X).', 'FORWARD');
  assert.deepEqual({ complete, rows }, { complete: true, rows: [['ann']] });
  assert.equal(plan.steps.find((step: any) => step.operation === 'chase').rows, 3);
  await g.mutate('addAtoms', 'person(bob).');
  await g.mutate('removeAtoms', 'person(ann).');
  assert.deepEqual(await g.rows('?(X) :- knows(_, X).', 'FORWARD'), ['bob']);
});

test('AUTO leaves a goal-directed run that overruns the chase, unless the chase is dearer still', async (t) => {
  const g = await serve(
    t,
    project(
      'far(X, Y) :- e(X, Y), end(Y). far(X, Z) :- e(X, Y), far(Y, Z), end(Z). to(X, Y) :- e(X, Y). to(X, Z) :- to(X, Y), e(Y, Z).',
    ),
    `end(n1500). ${chain('e', 'n', 1500)}`,
  );
  const near = await g.ask('?(Y) :- far(n0, Y).');
  assert.deepEqual(near.rows, [['n1500']]);
  assert.match(near.plan.text, /BACKWARD overran its estimate, so FORWARD took over/);
  const all = await g.ask('?(Y) :- to(n0, Y).');
  assert.equal(all.rows.length, 1500);
  assert.doesNotMatch(all.plan.text, /took over/);
});

test('over large views a recursive query reads what it reaches, and unrelated statements cost nothing', async (t) => {
  const views = {
    boss: { sql: 'SELECT id, boss FROM staff' },
    pay: { sql: 'SELECT id, pay FROM staff' },
    stock: { sql: 'SELECT id, stock FROM item' },
  };
  const rules = `above(X, Y) :- boss(X, Y). above(X, Z) :- above(X, Y), above(Y, Z).
    scarce(I) :- stock(I, S), S < 2. ! :- stock(I, S), S < 0. A = B :- stock(I, A), stock(I, B). ! :- owes(X, X).`;
  const folder = project(rules, { stores: { firm: { kind: 'sqlite', path: 'firm.db', readOnly: true, views } } });
  new Sqlite(join(folder, 'firm.db'))
    .exec(
      `CREATE TABLE staff (id INTEGER PRIMARY KEY, boss INTEGER, pay INTEGER); CREATE INDEX byBoss ON staff (boss);
      CREATE TABLE item (id INTEGER PRIMARY KEY, stock INTEGER);
      WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 65535) INSERT INTO staff SELECT i, nullif(i / 2, 0), 5 FROM n;
      INSERT INTO item SELECT id, 3 FROM staff`,
    )
    .close();
  const g = await serve(t, folder, 'owes(a, b).');
  const cost = { calls: 0, rows: 0 };
  g.kb.federation.events.on('call', ({ rows }: { rows: number }) => void (cost.calls++, (cost.rows += rows)));
  const measured = async (query: string) => {
    Object.assign(cost, { calls: 0, rows: 0 });
    return { answers: (await g.rows(query)).length, ...cost };
  };
  assert.deepEqual(await measured('?(P) :- pay(7, P).'), { answers: 1, calls: 1, rows: 1 });
  for (const [query, answers] of [
    ['?(Y) :- above(65535, Y).', 15],
    ['?(X) :- above(X, 4096).', 14],
    ['SELECT ?y { VALUES ?x { 40000 60000 } ?x <above> ?y }', 30],
  ] as const) {
    const found = await measured(query);
    assert.equal(found.answers, answers);
    assert.ok(found.rows <= 3 * answers, `${query} read ${found.rows} rows`);
  }

  const transaction = g.kb.read();
  t.after(() => transaction.close());
  const { reasoning, run } = transaction;
  const match = (predicate: string): Algebra => ({
    kind: 'match',
    variables: ['X', 'Y'],
    body: bodyOf([{ predicate, terms: ['X', 'Y'] }]),
  });
  const untouched = match('pay');
  const prepared = await reasoning.prepare(untouched, 'AUTO', run, ['X']);
  assert.ok(prepared.algebra === untouched && prepared.run === run);
  await reasoning.prepare(match('above'), 'AUTO', run, ['X']);
  assert.match(run.report.text, /reason BACKWARD/);
});
