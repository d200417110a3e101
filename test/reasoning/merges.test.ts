import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { checkup } from '../../src/knowledge/checkup.js';
import { atomText, bodyOf, variablesOf, type Atom, type Match } from '../../src/logic/index.js';
import { batchOf, evaluate, project as columnsOf, type Method } from '../../src/query/index.js';
import { rowAt } from '../../src/store/index.js';
import { naiveAnswers, naiveChase, sortedRows } from '../support/naive-chase.js';
import { randomFacts, randomQuery, randomRules } from '../support/random-rules.js';
import { theoryOf } from '../support/theory.js';
import { cases, openBench } from './harness.js';
import { project, serve } from './served.js';

const bench = await openBench();
const BY_EMAIL = 'X = Y :- email(X, E), email(Y, E).';
const SCHEMA = `type Person @class(predicate: "person") { id: ID! email: String @property(predicate: "email") }`;
const pairs = (count: number) =>
  Array.from(
    { length: count },
    (_, i) => `person(a${i}), person(b${i}), email(a${i}, "${i}"), email(b${i}, "${i}").`,
  ).join('\n');

test('keys find merged terms by any name, however many there are and whichever way they join', async () => {
  const features = { equality: true };
  const names = ['k', 'm', 'n', 'o', '_:u', '1'];
  // So many keys that reading a relation once and hashing it is cheaper than probing.
  const many = [...names, ...Array.from({ length: 3000 }, (_, i) => `x${i}`)];
  let found = 0;
  const property = fc.asyncProperty(
    randomRules(features),
    randomFacts(14, features),
    randomQuery(),
    async (random, facts, { body }) => {
      const rules = [...random, ...theoryOf('X = Y :- p(X, Z), p(Y, Z).').rules];
      const model = naiveChase(facts, rules);
      const variables = variablesOf(body.atoms);
      fc.pre(model.complete && !model.violated && model.merged.size > 0 && variables.length > 0);
      await bench.state(facts);
      const answers = naiveAnswers({ kind: 'query', answer: variables, body }, model);
      const expected = names.flatMap((name) =>
        answers.filter(([first]) => first === (model.merged.get(name) ?? name)).map((row) => [name, ...row.slice(1)]),
      );
      const match: Match = { kind: 'match', variables, body };
      await bench.under({ rules }, async (reasoner) => {
        for (const method of ['AUTO', 'BACKTRACK', 'CSP'] as Method[]) {
          for (const keys of [names, many]) {
            await bench.reading(reasoner, async (reasoning, run) => {
              const prepared = await reasoning.prepare(match, 'AUTO', { ...run, method }, [variables[0]!]);
              const rows: string[][] = [];
              for await (const batch of evaluate(
                prepared.algebra,
                prepared.run,
                batchOf(
                  [variables[0]!],
                  keys.map((key) => [key]),
                ),
              ))
                for (let row = 0; row < batch.size; row++)
                  rows.push(rowAt(columnsOf(batch, variables).columns, row) as string[]);
              assert.deepEqual(
                sortedRows(rows.filter(([first]) => first !== '2')),
                sortedRows(expected),
                `${method} with ${keys.length} keys`,
              );
              assert.equal(rows.length, expected.length);
              found += rows.length;
            });
          }
        }
      });
    },
  );
  await fc.assert(property, cases(20));
  assert.ok(found > 20);
});

test('merges are made and undone as a fresh chase would, through any run of changes', async () => {
  const name = fc.constantFrom('k', 'm', 'n', 'o', 's');
  const fact = fc
    .tuple(fc.constantFrom('p', 'p', 'q', 'r', 'a'), name, name)
    .map(([predicate, ...terms]): Atom => ({ predicate, terms: terms.slice(predicate === 'a' ? 1 : 0) }));
  const pool =
    theoryOf(`X = Y :- p(X, Z), p(Y, Z).  Y = Z :- q(X, Y), q(X, Z).  X = m :- a(X), r(X, X).  p(X, Y) :- r(X, Y), a(Y).
    q(X, E), b(E) :- a(X).  c(X) :- r(X, Y), X != Y, not never(X).  t(X, X, X) :- r(X, Y), not b(X).  c(X) :- q(X, o).  t(X, s, count(Y)) :- p(X, Y).`).rules;
  const shown = Object.entries({ a: 1, b: 1, c: 1, p: 2, q: 2, r: 2, t: 3 }).map(([predicate, arity]) => {
    const answer = ['X', 'Y', 'Z'].slice(0, arity);
    return { kind: 'query' as const, answer, body: bodyOf([{ predicate, terms: answer }]) };
  });
  const steps = fc.array(fc.array(fact, { minLength: 1, maxLength: 3 }), { minLength: 10, maxLength: 10 });
  const property = fc.asyncProperty(fc.subarray([...pool], { minLength: 5 }), steps, async (rules, changes) => {
    await bench.under({ rules }, async (reasoner) => {
      let facts: Atom[] = [];
      for (const [step, added] of changes.entries()) {
        facts = [...facts.filter((_, i) => step < 3 || (i + step) % 4), ...added];
        await bench.state(facts);
        const model = naiveChase(facts, rules);
        for (const query of shown)
          assert.deepEqual(
            (await bench.ask(reasoner, query, 'FORWARD', model)).rows,
            naiveAnswers(query, model),
            atomText(query.body.atoms[0]!),
          );
      }
    });
  });
  await fc.assert(property, cases(20));
});

test('merged-away names answer alike by VALUES, by aliases and by concurrent lookups, and a removal stays local', async (t) => {
  const g = await serve(t, project(BY_EMAIL, { schema: 'schema.graphql' }, { 'schema.graphql': SCHEMA }), pairs(900));
  const asked = Array.from({ length: 300 }, (_, i) => i);
  const values = asked.map((i) => `<b${i}>`).join(' ');
  assert.deepEqual(
    await g.rows(`SELECT ?x ?e { VALUES ?x { ${values} } ?x a <person> ; <email> ?e }`),
    asked.map((i) => `b${i} "${i}"`).sort(),
  );
  const emails = asked.map((i) => ({ email: `${i}` }));
  const lookup = (i: number) => `p${i}: person(id: "b${i}") { email }`;
  assert.deepEqual(Object.values(await g.data(`{ ${asked.map(lookup).join(' ')} }`)), emails);
  const single = await Promise.all(asked.slice(0, 50).map(async (i) => (await g.data(`{ ${lookup(i)} }`))[`p${i}`]));
  assert.deepEqual(single, emails.slice(0, 50));

  assert.equal(await g.kb.entails('ASK { <a1> owl:sameAs <b1> }'), true);
  assert.equal(await g.kb.entails('ASK { <a1> owl:sameAs <b2> }'), false);
  assert.deepEqual(
    (await g.kb.why({ predicate: 'owl:sameAs', terms: ['b1', 'a1'] }))!.premises.map(({ store }) => store),
    ['main', 'main'],
  );

  let read = 0;
  g.kb.federation.events.on('call', ({ rows }: { rows: number }) => void (read += rows));
  assert.equal(await g.mutate('removeAtoms', 'email(b1, "1").'), undefined);
  assert.deepEqual(await g.rows('?(E) :- person(b1), email(b1, E).'), []);
  assert.deepEqual(await g.rows('?(E) :- person(b2), email(b2, E).'), ['"2"']);
  assert.equal(await g.kb.entails('ASK { <a1> owl:sameAs <b1> }'), false);
  assert.ok(read < 20, `${read} stated atoms were read again`);
});

test('owl:sameAs in the data merges names on request, and is noted otherwise', async (t) => {
  const files = { 'facts.dlgp': 'owl:sameAs(a, b), age(b, 7).' };
  for (const sameAs of ['keep', 'merge']) {
    const folder = project('', { sameAs }, files);
    const g = await serve(t, folder);
    await g.kb.load([join(folder, 'facts.dlgp')]);
    let isNoted = false;
    for await (const { text } of checkup(g.kb)) isNoted ||= /sameAs: merge"/.test(text);
    assert.equal(isNoted, sameAs === 'keep');
    assert.deepEqual(await g.rows('?(A) :- age(a, A).'), sameAs === 'keep' ? [] : ['7']);
  }
});

test('views are read in place by every name, and give what the chase gives', async (t) => {
  const terms = ['urn:x:{a}', 'urn:x:{b}'].map((template) => `<${template}>`);
  const views = { e: { sql: 'SELECT a, b FROM edge', terms } };
  const rules =
    'to(X, Y) :- e(X, Y). to(X, Z) :- to(X, Y), e(Y, Z). end(X) :- e(_, X), not e(X, _). two(X, Z) :- e(X, Y), e(Y, Z), X != Z.';
  const folder = project(rules, {
    sameAs: 'merge',
    stores: { db: { kind: 'sqlite', path: 'db.db', readOnly: true, views } },
  });
  const db = new Sqlite(join(folder, 'db.db'));
  t.after(() => db.close());
  db.exec(
    'CREATE TABLE edge (a INTEGER NOT NULL, b INTEGER NOT NULL, PRIMARY KEY (a, b)); CREATE INDEX back ON edge (b)',
  );
  const g = await serve(t, folder);
  const x = (id: number) => `<urn:x:${id}>`;
  const pair = fc.tuple(fc.nat(7), fc.nat(7));
  const property = fc.asyncProperty(
    fc.array(pair, { minLength: 6, maxLength: 10 }),
    fc.array(pair, { minLength: 1, maxLength: 3 }),
    async (edges, links) => {
      db.exec(`DELETE FROM edge; INSERT OR IGNORE INTO edge VALUES ${edges.map((edge) => `(${edge})`)}`);
      const facts = links.map(([a, b]) => `owl:sameAs(${x(a)}, ${x(b)}).`).join(' ');
      await g.kb.addAtoms({ text: facts });
      const all = `VALUES ?x { ${[0, 1, 2, 3, 4, 5, 6, 7].map(x).join(' ')} }`;
      for (const query of [
        '?(X, Y) :- e(X, Y).',
        `?(Y) :- to(${x(links[0]![1])}, Y).`,
        '?(X) :- end(X).',
        '?(X, Y) :- two(X, Y).',
        `SELECT * { ${all} ?x <e> ?y }`,
        `SELECT * { ${all} ?y <to> ?x . ?x <e> ?y }`,
      ])
        assert.deepEqual(await g.rows(query), await g.rows(query, 'FORWARD'), query);
      await g.mutate('removeAtoms', facts);
    },
  );
  await fc.assert(property, cases(8));

  db.exec(
    'DELETE FROM edge; WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000) INSERT INTO edge SELECT i, i / 2 FROM n',
  );
  await g.kb.addAtoms({ text: `owl:sameAs(me, ${x(12)}).` });
  let read = 0;
  g.kb.federation.events.on('call', ({ rows }: { rows: number }) => void (read += rows));
  assert.deepEqual(await g.rows('?(Y) :- to(me, Y).'), [0, 1, 3, 6].map(x));
  assert.ok(read < 20, `${read} rows were read`);
});
