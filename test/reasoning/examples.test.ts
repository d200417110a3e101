/** The examples of Paiva Lima da Silva's thesis on ALASKA, and of Mugnier's course on ontology-based data access. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import Database from 'better-sqlite3';
import { chain, project, serve } from './served.js';

const STRATEGIES = ['AUTO', 'REWRITE', 'BACKWARD', 'FORWARD'];
const EVERYONE_HAS_A_PARENT = '[ancestry] parent(P, X), person(P) :- person(X).';
const TRANSITIVE = '[transitive] p(X, Z) :- p(X, Y), p(Y, Z).';

test('grandparents, from two stores', async (t) => {
  const rules = `[by mother] parent(X, Y) :- mother(X, Y).
    [grandparent] grandparent(X, Z) :- parent(X, Y), parent(Y, Z).`;
  const stores = { graph: { kind: 'oxigraph', path: 'graph', predicates: ['mother'] } };
  const g = await serve(t, project(rules, { stores }), 'mother(ann, bob). parent(bob, cat). parent(bob, dan).');
  for (const strategy of STRATEGIES)
    assert.deepEqual(await g.rows('?(X, Z) :- grandparent(X, Z).', strategy), ['ann cat', 'ann dan']);
  assert.deepEqual(await g.rows('?(X, Z) :- grandparent(X, Z).', 'NONE'), []);

  const { why, not } = await g.data(`{
    why(predicate: "grandparent", terms: ["ann", "cat"]) { text }
    not: why(predicate: "grandparent", terms: ["cat", "ann"]) { text } }`);
  assert.equal(not, null);
  assert.deepEqual(why.text.split('\n'), [
    'grandparent(ann, cat)  % by [grandparent] grandparent(X, Z) :- parent(X, Y), parent(Y, Z).',
    '  parent(ann, bob)  % by [by mother] parent(X, Y) :- mother(X, Y).',
    '    mother(ann, bob)  % stated in graph',
    '  parent(bob, cat)  % stated in main',
  ]);
});

test('movie actors', async (t) => {
  const rules = `movieActor(X) :- play(X, Y), movie(Y).
    play(X, Y), movie(Y) :- movieActor(X).`;
  const facts = 'movie(m1). movie(m2). movie(m3). movieActor(a). movieActor(b). play(a, m1). play(a, m2). play(c, m3).';
  const g = await serve(t, project(rules), facts);
  for (const strategy of STRATEGIES) {
    assert.deepEqual(await g.rows('?(X) :- movieActor(X).', strategy), ['a', 'b', 'c']);
    assert.deepEqual(await g.rows('?(X) :- play(X, Y).', strategy), ['a', 'b', 'c']);
    assert.deepEqual(await g.rows('?(X, Y) :- play(X, Y).', strategy), ['a m1', 'a m2', 'c m3']);
  }
  assert.equal((await g.kb.rewrite('?(X) :- movieActor(X).')).length, 2);
});

test('the influenza mapping reads a view, and follows changes made behind the gateway', async (t) => {
  const views = {
    influenzaRow: {
      sql: `SELECT p.id FROM Patient_T p JOIN Diagnosis_T d ON d.id = p.id WHERE d.disease = 'influenza'`,
    },
  };
  const rules = `diagnosis(X, Z), influenza(Z) :- influenzaRow(X).
    lungDisease(Z) :- influenza(Z).`;
  const folder = project(rules, { stores: { clinic: { kind: 'sqlite', path: 'clinic.db', readOnly: true, views } } });
  const clinic = new Database(join(folder, 'clinic.db'));
  t.after(() => clinic.close());
  clinic.exec(`CREATE TABLE Patient_T (id INTEGER PRIMARY KEY, name TEXT); CREATE TABLE Diagnosis_T (id INTEGER, disease TEXT);
    INSERT INTO Patient_T VALUES (1, 'P'), (2, 'Q'); INSERT INTO Diagnosis_T VALUES (1, 'influenza'), (2, 'gout')`);
  const g = await serve(t, folder);
  const sick = '?(X) :- diagnosis(X, Z), lungDisease(Z).';
  for (const strategy of STRATEGIES) {
    assert.deepEqual(await g.rows(sick, strategy), ['1']);
    assert.deepEqual(await g.rows('?(X, Z) :- diagnosis(X, Z).', strategy), []);
    assert.deepEqual(await g.rows('SELECT ?x ?z WHERE { ?x <diagnosis> ?z }', strategy), []);
  }
  clinic.exec(`UPDATE Diagnosis_T SET id = 3 - id`);
  for (const strategy of STRATEGIES) assert.deepEqual(await g.rows(sick, strategy), ['2']);
});

test('where the chase never ends, AUTO rewrites and is complete', async (t) => {
  const g = await serve(t, project(EVERYONE_HAS_A_PARENT, { limits: { maxDerivedAtoms: 5000 } }), 'person(bob).');
  const { rows, complete, plan } = await g.ask('? :- parent(X, tom).');
  assert.deepEqual({ rows, complete }, { rows: [], complete: true });
  assert.match(plan.text, /reason REWRITE .* because/);
  assert.deepEqual(await g.rows('?(X) :- parent(A, B), parent(B, C), parent(C, X).'), ['bob']);

  const forced = await g.ask('?(X) :- parent(P, X).', 'FORWARD');
  assert.deepEqual([forced.rows, forced.complete], [[['bob']], false]);
  assert.match(forced.warnings[0], /5000 atoms \(setting: limits.maxDerivedAtoms\)/);
  const negation = await g.failure('?(X) :- person(X), not parent(X, _).', 'FORWARD');
  assert.equal(negation.extensions.code, 'LIMIT_EXCEEDED');
});

test('where rewriting never ends, AUTO derives and is complete', async (t) => {
  const g = await serve(t, project(TRANSITIVE, { limits: { maxRewritings: 30 } }), chain('p', 'n', 40));
  assert.deepEqual(await g.rows('? :- p(n0, n40).'), ['']);
  assert.deepEqual(await g.rows('? :- p(n40, n0).'), []);
  const forced = await g.ask('? :- p(n0, n40).', 'REWRITE');
  assert.deepEqual([forced.rows, forced.complete], [[], false]);
  assert.match(forced.warnings[0], /limits.maxRewritings/);
});

test('where neither ends, AUTO mixes the two and is complete', async (t) => {
  const rules = `${EVERYONE_HAS_A_PARENT} ${TRANSITIVE} person(Y) :- p(n0, Y).`;
  const g = await serve(t, project(rules), chain('p', 'n', 3));
  const { rows, complete, plan } = await g.ask('?(X) :- parent(G, P), parent(P, X).');
  assert.deepEqual([rows.flat().sort(), complete], [['n1', 'n2', 'n3'], true]);
  assert.match(plan.text, /reason MIXED/);
});
