import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import Database from 'better-sqlite3';
import { bering } from '../support/cli.js';
import { chain, project, serve } from './served.js';

const BASE = 'ancestor(X, Y) :- parent(X, Y).';
const ANCESTORS = {
  'on the left': `${BASE} ancestor(X, Z) :- ancestor(X, Y), parent(Y, Z).`,
  'on the right': `${BASE} ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).`,
  'on both sides': `${BASE} ancestor(X, Z) :- ancestor(X, Y), ancestor(Y, Z).`,
};
/** Neither the chase nor rewriting ends on these. */
const ENDLESS = `next(X, N), node(N) :- node(X). node(X) :- reach(X, _).
  reach(X, Y) :- next(X, Y). reach(X, Z) :- reach(X, Y), next(Y, Z).`;
const rowsRead = ({ steps }: any) => steps.reduce((sum: number, step: any) => sum + (step.calls ? step.rows : 0), 0);
const derived = ({ steps }: any) => steps.find((step: any) => step.operation === 'chase').rows;

describe('strategies', () => {
  for (const [side, rules] of Object.entries(ANCESTORS)) {
    test(`with recursion ${side}, one node's ancestors read only what it reaches`, async (t) => {
      const g = await serve(t, project(rules), `${chain('parent', 'a', 20)} ${chain('parent', 'b', 2000)}`);
      for (const [query, strategy] of [
        ['?(X) :- ancestor(X, a20).', 'AUTO'],
        ['?(X) :- ancestor(X, a20).', 'BACKWARD'],
        ['?(Y) :- ancestor(a0, Y).', 'BACKWARD'],
      ]) {
        const { rows, plan } = await g.ask(query!, strategy);
        assert.equal(rows.length, 20);
        assert.ok(rowsRead(plan) <= 60, plan.text);
      }
    });
  }

  test('AUTO derives everything once goal-directed runs have cost as much', async (t) => {
    const g = await serve(t, project(ANCESTORS['on the left']), chain('parent', 'a', 20));
    const ways = [];
    for (let i = 0; i < 3; i++)
      ways.push(/reason (\w+)/.exec((await g.ask(`?(Y) :- ancestor(a${i}, Y).`)).plan.text)![1]);
    assert.deepEqual(ways, ['BACKWARD', 'FORWARD', 'FORWARD']);
  });

  test('five atoms with twenty subclasses each are one query', async (t) => {
    const classes = ['a', 'b', 'c', 'd', 'e'];
    const rules = classes.flatMap((name) => Array.from({ length: 20 }, (_, i) => `${name}(X) :- ${name}${i}(X).`));
    const g = await serve(t, project(rules.join('\n')), 'a1(x), b2(x), c3(x), d4(x), e(x). a1(y).');
    const { rows, plan } = await g.ask('?(X) :- a(X), b(X), c(X), d(X), e(X).', 'REWRITE');
    assert.deepEqual(rows, [['x']]);
    assert.match(plan.text, /rewrite to 1 query/);
  });

  test('a forced strategy that cannot handle the rules says so', async (t) => {
    const rules =
      '[one mother] Y = Z :- mother(X, Y), mother(X, Z). [orphans] orphan(X) :- child(X), not mother(X, _).';
    const g = await serve(t, project(rules), 'child(a). child(b). mother(a, m).');
    for (const strategy of ['REWRITE', 'BACKWARD']) {
      const { message, extensions } = await g.failure('?(X) :- orphan(X).', strategy);
      assert.equal(extensions.code, 'BAD_INPUT');
      assert.match(
        message,
        new RegExp(`^${strategy} cannot answer this query: rule \\[one mother\\] is an equality rule`),
      );
    }
    assert.deepEqual(await g.rows('?(X) :- orphan(X).'), ['b']);
  });

  test('equal terms have one name in answers, and either name finds them', async (t) => {
    const g = await serve(
      t,
      project('Y = Z :- mother(X, Y), mother(X, Z).'),
      'mother(a, mary), mother(a, molly), age(molly, 50).',
    );
    assert.deepEqual(await g.rows('?(M, A) :- mother(a, M), age(M, A).'), ['mary 50']);
    assert.deepEqual(await g.rows('?(A) :- age(molly, A), age(mary, A).'), ['50']);
    await g.mutate('removeAtoms', 'mother(a, molly).');
    assert.deepEqual(await g.rows('?(M, A) :- age(M, A).'), ['molly 50']);
  });

  test('@top holds of every term, also under a predicate that comes later', async (t) => {
    const g = await serve(t, project('@top thing\nunloved(X) :- thing(X), not loves(_, X).'), 'loves(a, b).');
    assert.deepEqual(await g.rows('?(X) :- unloved(X).'), ['a']);
    await g.mutate('addAtoms', 'between(b, c, d).');
    assert.deepEqual(await g.rows('?(X) :- unloved(X).'), ['a', 'c', 'd']);
  });

  test('rules may range over predicates', async (t) => {
    const rules = 'rdf:type(X, D) :- rdf:type(X, C), kindOf(C, D). triple(X, Q, Y) :- triple(X, P, Y), implies(P, Q).';
    const g = await serve(
      t,
      project(rules),
      'kindOf(cat, pet), kindOf(pet, animal), implies(owns, feeds), owns(a, tom), cat(tom).',
    );
    for (const strategy of ['BACKWARD', 'FORWARD']) {
      const { rows, warnings } = await g.ask('?(X) :- feeds(a, X), animal(X).', strategy);
      assert.deepEqual({ rows, warnings }, { rows: [['tom']], warnings: [] });
    }
  });

  test('recursion works through a view that must be given its keys', async (t) => {
    const views = { boss: { sql: 'SELECT id, boss FROM staff WHERE id = :id', requires: ['id'] } };
    const rules = 'under(X, Y) :- boss(X, Y). under(X, Z) :- under(X, Y), boss(Y, Z).';
    const folder = project(rules, { stores: { firm: { kind: 'sqlite', path: 'firm.db', readOnly: true, views } } });
    new Database(join(folder, 'firm.db'))
      .exec('CREATE TABLE staff (id INTEGER, boss INTEGER); INSERT INTO staff VALUES (3, 2), (2, 1)')
      .close();
    const g = await serve(t, folder, 'intern(3).');
    assert.deepEqual(await g.rows('?(Y) :- intern(X), under(X, Y).'), ['1', '2']);
    assert.match((await g.failure('?(Y) :- under(3, Y).', 'FORWARD')).message, /boss\/2 .* view in store "firm"/);
  });

  test('typed fields give what follows from the rules', async (t) => {
    const schema = `type Person @class(predicate: "person") {
      id: ID!
      descendants: [Person!]! @property(predicate: "ancestor") }`;
    const rules = `${ANCESTORS['on both sides']} person(X), person(Y) :- parent(X, Y).`;
    const g = await serve(
      t,
      project(rules, { schema: 'schema.graphql' }, { 'schema.graphql': schema }),
      chain('parent', 'a', 2),
    );
    const { person, personList } = await g.data(
      '{ person(id: "a0") { descendants { id } } personList { totalCount } }',
    );
    assert.deepEqual([person.descendants, personList.totalCount], [[{ id: 'a1' }, { id: 'a2' }], 3]);
  });
});

describe('budgets', () => {
  test('where nothing is sure to end, the answers are right, and the result says what stopped it', async (t) => {
    const rules = `${ENDLESS} far(X, Y) :- reach(X, Y), not next(X, Y). linked(X, Y) :- reach(X, Y).`;
    const g = await serve(t, project(rules, { limits: { maxDerivedAtoms: 3000 } }), 'node(a), next(a, b).');
    assert.deepEqual((await g.ask('?(X, Y) :- far(X, Y).')).rows, []);
    const { rows, complete, warnings, plan } = await g.ask('?(X, Y) :- linked(X, Y).');
    assert.deepEqual([rows, complete], [[['a', 'b']], false]);
    assert.match(warnings.join(), /limits.maxDerivedAtoms/);
    assert.match(plan.text, /no strategy is sure to end/);
  });

  test('memory stops an endless chase too, and other requests are served meanwhile', async (t) => {
    const g = await serve(t, project(ENDLESS, { limits: { maxDerivedAtoms: 1e12, maxMemoryMb: 40 } }), 'node(a).');
    let [served, isDone] = [0, false];
    const endless = g.ask('?(X) :- node(X).', 'FORWARD').finally(() => (isDone = true));
    for (; !isDone; served++) await g.rows('?(X) :- node(X).', 'NONE');
    assert.match((await endless).warnings.join(), /limits.maxMemoryMb/);
    assert.ok(served > 2);
  });

  test('rules that are sure to end fail at a limit, and the next query works', async (t) => {
    const rules = 'all(A, B, C, D) :- parent(A, _), parent(B, _), parent(C, _), parent(D, _). one(X) :- parent(X, a1).';
    for (const limits of [{ timeoutMs: 1000, maxMemoryMb: 1e5 }, { maxMemoryMb: 8 }]) {
      const g = await serve(t, project(rules, { limits }), chain('parent', 'a', 200));
      const { extensions } = await g.failure('?(A) :- all(A, _, _, _).', 'FORWARD');
      assert.deepEqual([extensions.code, extensions.setting], ['LIMIT_EXCEEDED', `limits.${Object.keys(limits)[0]}`]);
      assert.deepEqual(await g.rows('?(X) :- one(X).', 'FORWARD'), ['a0']);
    }
  });
});

describe('maintenance', () => {
  test('a change derives only its own consequences, and derived atoms are never stated', async (t) => {
    const g = await serve(t, project(ANCESTORS['on the left']), chain('parent', 'a', 100));
    const all = () => g.ask('?(X) :- ancestor(X, _).', 'FORWARD');
    assert.equal(derived((await all()).plan), 5050);
    await g.mutate('addAtoms', 'parent(x, a98).');
    const { rows, plan } = await all();
    assert.deepEqual([rows.length, derived(plan), rowsRead(plan)], [101, 3, 0]);
    await g.mutate('removeAtoms', 'parent(a99, a100).');
    const fewer = await all();
    assert.deepEqual([fewer.rows.length, derived(fewer.plan), rowsRead(fewer.plan)], [100, 0, 0]);
    assert.deepEqual(await g.rows('?(X) :- ancestor(X, _).', 'NONE'), []);
  });

  for (const where of ['memory', 'disk']) {
    test(`with derived atoms in ${where}, readers see each change whole`, async (t) => {
      const rules = `${ANCESTORS['on the left']} balanced(X) :- ancestor(a0, X), ancestor(b0, X).`;
      const folder = project(rules, { derived: where });
      const g = await serve(t, folder, `${chain('parent', 'a', 5)} ${chain('parent', 'b', 5)}`);
      let isWriting = true;
      const readers = [1, 2, 3].map(async () => {
        while (isWriting)
          assert.deepEqual(await g.rows('?(X) :- ancestor(a0, X), joint(X), not balanced(X).', 'FORWARD'), []);
      });
      for (let i = 0; i < 12; i++) {
        const text = `parent(a5, c${i >> 1}), parent(b5, c${i >> 1}), joint(c${i >> 1}).`;
        assert.equal(await g.mutate(i % 2 ? 'removeAtoms' : 'addAtoms', text), undefined);
        assert.deepEqual(await g.rows('?(X) :- balanced(X).', 'FORWARD'), i % 2 ? [] : [`c${i >> 1}`]);
      }
      isWriting = false;
      await Promise.all(readers);
      assert.match(
        (await g.ask('?(X) :- balanced(X).', 'FORWARD')).plan.text,
        where === 'disk' ? /in derived/ : /in rules/,
      );
      await g.close();
      if (where === 'disk') assert.deepEqual(readdirSync(join(folder, '.bering', 'derived')), []);
    });
  }

  test('a load that lands while the chase runs is followed', async (t) => {
    const folder = project(ANCESTORS['on the left'], {}, { 'more.dlgp': 'parent(x, y).' });
    const g = await serve(t, folder, chain('parent', 'a', 700));
    await Promise.all([
      g.kb.ask('? :- ancestor(_, _).', { reasoning: 'FORWARD' }),
      g.kb.load([join(folder, 'more.dlgp')]),
    ]);
    assert.deepEqual(await g.rows('?(Y) :- ancestor(x, Y).', 'FORWARD'), ['y']);
  });

  test('a load is followed', async (t) => {
    const folder = project(ANCESTORS['on the left'], {}, { 'more.dlgp': 'parent(a1, a2).' });
    const g = await serve(t, folder, 'parent(a0, a1).');
    assert.equal((await g.rows('?(X, Y) :- ancestor(X, Y).', 'FORWARD')).length, 1);
    await g.kb.load([join(folder, 'more.dlgp')]);
    assert.equal((await g.rows('?(X, Y) :- ancestor(X, Y).', 'FORWARD')).length, 3);
  });
});

describe('constraints', () => {
  test('a change that would break one through inference and across stores is refused whole', async (t) => {
    const rules = `${ANCESTORS['on both sides']} parent(X, Y) :- mother(X, Y). [acyclic] ! :- ancestor(X, X).`;
    const stores = { graph: { kind: 'oxigraph', path: 'graph', predicates: ['mother'] } };
    const g = await serve(t, project(rules, { stores }), 'parent(a, b).');
    const { message, extensions } = await g.mutate('addAtoms', 'likes(a, b). parent(b, c). mother(c, a).');
    assert.equal(extensions.code, 'CONSTRAINT_VIOLATED');
    assert.match(message, /ancestor\((\w), \1\) would break \[acyclic\]/);
    assert.deepEqual(await g.rows('?(S, P, O) :- triple(S, P, O).'), ['a ancestor b', 'a parent b']);
    assert.equal(await g.mutate('addAtoms', 'mother(c, a).'), undefined);
  });

  test('a removal is refused if a negation would then hold', async (t) => {
    const g = await serve(t, project('! :- order(O), not buyer(O, _).'), 'order(o), buyer(o, a), buyer(o, b).');
    assert.equal(await g.mutate('removeAtoms', 'buyer(o, a).'), undefined);
    assert.deepEqual((await g.mutate('removeAtoms', 'buyer(o, b).')).extensions.atoms, ['order(o)']);
    assert.equal(await g.mutate('removeAtoms', 'buyer(o, b), order(o).'), undefined);
  });

  test('two literals are never equal, and two names are not under @una', async (t) => {
    const key = 'Y = Z :- mother(X, Y), mother(X, Z).';
    const [open, unique] = [await serve(t, project(key)), await serve(t, project(`@una\n${key}`))];
    assert.equal(await open.mutate('addAtoms', 'mother(a, m), mother(a, n).'), undefined);
    assert.equal((await open.mutate('addAtoms', 'mother(b, 1), mother(b, 2).')).extensions.code, 'CONSTRAINT_VIOLATED');
    assert.equal(
      (await unique.mutate('addAtoms', 'mother(a, m), mother(a, n).')).extensions.code,
      'CONSTRAINT_VIOLATED',
    );
    assert.equal(await unique.mutate('addAtoms', 'mother(a, m), mother(a, Someone), tall(Someone).'), undefined);
    assert.deepEqual(await unique.rows('?(X) :- tall(X).'), ['m']);
  });

  test('they are checked under rules whose chase never ends', async (t) => {
    const g = await serve(
      t,
      project('parent(P, X), person(P) :- person(X). ! :- parent(_, X), robot(X).'),
      'person(bob).',
    );
    assert.equal((await g.mutate('addAtoms', 'robot(bob).')).extensions.code, 'CONSTRAINT_VIOLATED');
    assert.equal(await g.mutate('addAtoms', 'robot(hal).'), undefined);
  });

  test('loaded data that breaks one fails check, warns in the queries near it, and can be mended', async (t) => {
    const rules = 'animal(X) :- cat(X). [apart] ! :- animal(X), plant(X).';
    const folder = project(rules, {}, { 'facts.dlgp': 'cat(tom), plant(tom), stone(s).' });
    await bering(folder, ['load', 'facts.dlgp']);
    const { status, stdout } = await bering(folder, ['check']);
    assert.equal(status, 1);
    assert.match(stdout, /Violated by animal\(tom\), plant\(tom\): \[apart\]/);
    assert.match(stdout, /AUTO /);
    const g = await serve(t, folder);
    assert.deepEqual((await g.ask('?(X) :- stone(X).')).warnings, []);
    // Once it is known, it costs nothing to tell every query.
    for (const query of ['?(X) :- cat(X).', '?(X) :- stone(X).'])
      assert.match((await g.ask(query)).warnings.join(), /inconsistent: animal\(tom\), plant\(tom\) breaks \[apart\]/);
    assert.equal(await g.mutate('addAtoms', 'cat(felix).'), undefined);
    assert.equal(await g.mutate('removeAtoms', 'plant(tom).'), undefined);
    assert.deepEqual((await g.ask('?(X) :- stone(X).')).warnings, []);
  });

  test('they see the rows of a view', async (t) => {
    const views = { reportsTo: { sql: 'SELECT id, boss FROM staff' } };
    const rules = `above(B, X) :- reportsTo(X, B). above(X, Z) :- above(X, Y), above(Y, Z).
      ! :- above(X, _), above(X, 3), intern(X).`;
    const folder = project(rules, { stores: { firm: { kind: 'sqlite', path: 'firm.db', readOnly: true, views } } });
    const firm = new Database(join(folder, 'firm.db'));
    t.after(() => firm.close());
    firm.exec('CREATE TABLE staff (id INTEGER, boss INTEGER); INSERT INTO staff VALUES (3, 2), (2, 1)');
    const g = await serve(t, folder);
    assert.equal((await g.mutate('addAtoms', 'intern(1).')).extensions.code, 'CONSTRAINT_VIOLATED');
    assert.equal(await g.mutate('addAtoms', 'intern(4).'), undefined);
    firm.exec('INSERT INTO staff VALUES (1, 4)');
    assert.deepEqual((await g.data('{ violations { atoms } }')).violations.length, 3);
    assert.match((await g.ask('?(X) :- intern(X).')).warnings.join(), /inconsistent/);
  });
});

describe('rule mutations', () => {
  test('they take effect at once and outlast a restart', async (t) => {
    const folder = project(BASE);
    const first = await serve(t, folder, chain('parent', 'a', 2));
    const recursion = '[up] ancestor(X, Z) :- ancestor(X, Y), parent(Y, Z).';
    assert.equal(await first.mutate('addRules', `${recursion} ! :- ancestor(X, X).`), undefined);
    assert.deepEqual(await first.rows('?(Y) :- ancestor(a0, Y).'), ['a1', 'a2']);
    await first.close();

    const second = await serve(t, folder);
    assert.deepEqual(await second.rows('?(Y) :- ancestor(a0, Y).'), ['a1', 'a2']);
    assert.equal((await second.mutate('addAtoms', 'parent(a2, a0).')).extensions.code, 'CONSTRAINT_VIOLATED');
    assert.equal(await second.mutate('removeRules', recursion.replaceAll('Y', 'Between')), undefined);
    await second.close();
    assert.deepEqual(await (await serve(t, folder)).rows('?(Y) :- ancestor(a0, Y).'), ['a1']);
  });

  test('a cycle through negation is shown, and a constraint that the data breaks is refused', async (t) => {
    const g = await serve(t, project('[wins] win(X) :- player(X), not lose(X).'), 'player(a).');
    const { message } = await g.mutate('addRules', '[loses] lose(X) :- win(X).');
    assert.match(message, /cycle through negation: rule \[wins\] negates .* \[loses\], which reads .* \[wins\]/);
    assert.equal((await g.mutate('addRules', '! :- win(a).')).extensions.code, 'CONSTRAINT_VIOLATED');
    assert.equal((await g.data('{ rules { id } }')).rules.length, 1);
  });
});

describe('proofs', () => {
  test('a long one comes as a list of steps', async (t) => {
    const g = await serve(t, project(ANCESTORS['on both sides']), chain('parent', 'a', 1000));
    const { why } = await g.data(
      '{ why(predicate: "ancestor", terms: ["a0", "a1000"]) { steps { predicate store } } }',
    );
    assert.equal(why.steps.filter((step: any) => step.store === 'main').length, 1000);
    assert.deepEqual(new Set(why.steps.map((step: any) => step.predicate)), new Set(['ancestor', 'parent']));
  });

  test('one shows invented terms, and is found under rules that never end', async (t) => {
    const g = await serve(t, project(`${ENDLESS} moves(X) :- reach(X, _).`), 'node(a).');
    const { why, whyAnswer } = await g.data(`{
      why(predicate: "moves", terms: ["a"]) { steps { predicate terms } }
      whyAnswer(query: "?(X) :- node(X).", row: ["a"]) { store } }`);
    assert.deepEqual(
      why.steps.map((step: any) => step.predicate),
      ['moves', 'reach', 'next', 'node'],
    );
    assert.match(why.steps[1].terms[1], /^\*/);
    assert.deepEqual(whyAnswer, [{ store: 'main' }]);
  });
});
