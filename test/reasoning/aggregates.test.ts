import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import Sqlite from 'better-sqlite3';
import { parseDlgp, writeStatement } from '../../src/formats/index.js';
import { project, serve } from './served.js';

const STRATEGIES = ['AUTO', 'BACKWARD', 'REWRITE', 'FORWARD', 'AUTO'];
const INVOICES = `billedTo(i1, fr), total(i1, 10), billedTo(i2, fr), total(i2, 10), billedTo(i3, de), total(i3, 7.5).
  date(i1, "2023-05-01"^^xsd:date), date(i2, "2024-01-31"^^xsd:date), date(i3, "2024-02-01"^^xsd:date).`;
const REVENUE = '[revenue] revenue(C, sum(T)) :- billedTo(I, C), total(I, T).';

test('a query groups by its other terms, and names each column by its text', async (t) => {
  const g = await serve(t, project(''), INVOICES);
  const body = ':- billedTo(I, C), total(I, T), date(I, D).';
  assert.deepEqual(await g.rows(`?(C, count(I), sum(T), avg(T), min(I), max(I)) ${body}`), [
    'de 1 7.5 7.5 i3 i3',
    'fr 2 20 10 i1 i2',
  ]);
  assert.deepEqual(await g.rows(`?(year(D), sum(T * 2), count(distinct T)) ${body}`), ['2023 20 1', '2024 35 2']);
  assert.deepEqual(await g.rows(`?(count(distinct C), round(sum(T) / count(I))) ${body}`), ['2 9']);
  assert.deepEqual(await g.rows('?(count(I), sum(T)) :- total(I, T), T > 99.'), ['0 0']);
  for (const head of ['avg(T)', 'min(T)', 'I, count(T)'])
    assert.deepEqual(await g.rows(`?(${head}) :- total(I, T), T > 99.`), []);
  assert.deepEqual(await g.rows('?(sum(C)) :- billedTo(I, C).'), []);
  const { columns, rows } = await g.kb.ask(`?(C, count(I) + Extra) ${body}`, { params: { C: 'fr', Extra: 1 } });
  assert.deepEqual({ columns, rows }, { columns: ['C', 'count(I) + Extra'], rows: [['fr', '3']] });
});

test('heads do arithmetic, and bodies have mod and the functions on text and dates', async (t) => {
  const g = await serve(t, project('gross(I, T * 1.2) :- total(I, T). even(I) :- total(I, T), T mod 2 = 0.'), INVOICES);
  for (const strategy of STRATEGIES) {
    assert.deepEqual(await g.rows('?(I, G) :- gross(I, G), even(I).', strategy), ['i1 12', 'i2 12']);
    assert.deepEqual(await g.rows('?(I) :- gross(I, 9).', strategy), ['i3']);
  }
  assert.deepEqual(await g.rows('?(mod(-7, 2), 7.5 mod 2, 9007199254740993 mod 10) :- .'), ['-1 1.5 3']);
  assert.deepEqual(await g.rows('?(X) :- X = 1 mod 0.'), []);
  assert.deepEqual(await g.rows('?(substr(md5("a"), 1, 4), tz("2024-01-01T00:00:00+02:00"^^xsd:dateTime)) :- .'), [
    '"0cc1" "+02:00"',
  ]);
});

test('a rule with aggregates is written as it reads, and mistakes have a cause and a place', async (t) => {
  for (const text of ['p(X, sum(Y * 2) / count(distinct Z)) :- q(X, Y, Z).', 'year(X, max(Y)), r(X, E) :- q(X, Y).'])
    assert.equal(writeStatement(parseDlgp(text).statements[0]!), text);
  assert.deepEqual(parseDlgp('count(sum, mod), mod(min, distinct).').statements.length, 1);
  for (const [text, message] of [
    ['p(sum(count(X))) :- q(X).', /column 3: An aggregate cannot stand in another/],
    ['p(X) :- q(X), X = count(X).', /column 19: "count" is an aggregate, which can only stand in a head/],
    ['p(Y + count(X)) :- q(X, Y).', /Y has no value for a whole group/],
    ['p(sum(Y)) :- q(X).', /column 7: Nothing gives the variable Y a value/],
    ['p(1 + 2).', /column 3: A fact holds terms only/],
    ['p(cout(X)) :- q(X).', /Did you mean "count"/],
  ] as const)
    assert.throws(() => parseDlgp(text), message);
  const g = await serve(t, project(''));
  const cycle = await g.mutate('addRules', '[n] n(count(X)) :- p(X). [p] p(X) :- n(X).');
  assert.match(
    cycle.message,
    /cycle through an aggregate: rule \[n\] counts what follows from itself, through rule \[p\]/,
  );
  assert.equal(await g.mutate('addRules', 'n(count(X)) :- p(X). n(max(X)) :- p(X).'), undefined);
  assert.equal(await g.mutate('removeRules', 'n(max(Y)) :- p(Y).'), undefined);
  assert.deepEqual(
    g.kb.rules().map(({ text }) => text),
    ['n(count(X)) :- p(X).'],
  );
});

test('aggregates follow changes, feed rules and constraints, and have proofs', async (t) => {
  const rules = `${REVENUE} market(C) :- revenue(C, R), R > 15. markets(count(C)) :- market(C). [cap] ! :- revenue(_, R), R > 100.`;
  const g = await serve(t, project(rules), INVOICES);
  const everywhere = async (query: string, expected: string[]) => {
    for (const strategy of STRATEGIES) assert.deepEqual(await g.rows(query, strategy), expected, strategy);
  };
  await everywhere('?(C, R, N) :- revenue(C, R), markets(N).', ['de 7.5 1', 'fr 20 1']);
  assert.equal(await g.mutate('addAtoms', 'billedTo(i4, de), total(i4, 10).'), undefined);
  await everywhere('?(C, R, N) :- revenue(C, R), markets(N).', ['de 17.5 2', 'fr 20 2']);
  assert.equal((await g.mutate('addAtoms', 'billedTo(i5, de), total(i5, 90).')).extensions.code, 'CONSTRAINT_VIOLATED');
  assert.equal(await g.mutate('removeAtoms', 'billedTo(i1, fr), total(i2, 10).'), undefined);
  await everywhere('?(C, R, N) :- revenue(C, R), markets(N).', ['de 17.5 1']);
  await everywhere('?(C) :- revenue(C, 17.5).', ['de']);

  const { why } = await g.data('{ why(predicate: "market", terms: ["de"]) { text } }');
  const lines = why.text.split('\n');
  assert.equal(lines[1], `  revenue(de, 17.5)  % by ${REVENUE}`);
  const stated = ['billedTo(i3, de)', 'billedTo(i4, de)', 'total(i3, 7.5)', 'total(i4, 10)'];
  assert.deepEqual(
    lines.slice(2).sort(),
    stated.map((atom) => `    ${atom}  % stated in main`),
  );
  assert.equal(await g.kb.why({ predicate: 'revenue', terms: ['de', '10'] }), undefined);
  const proofs = await g.kb.whyAnswer('?(C, count(I)) :- billedTo(I, C).', ['de', '2']);
  assert.deepEqual(proofs!.map(({ atom }) => atom.terms[0]).sort(), ['i3', 'i4']);
  assert.equal(await g.kb.whyAnswer('?(C, count(I)) :- billedTo(I, C).', ['de', '3']), undefined);
});

test('a change derives only the group that it touches', async (t) => {
  const facts = Array.from({ length: 600 }, (_, i) => `billedTo(i${i}, c${i % 200}), total(i${i}, 1).`);
  const g = await serve(t, project(REVENUE), facts.join('\n'));
  const derived = async () => {
    const { rows, plan } = await g.ask('?(R) :- revenue(c7, R).', 'FORWARD');
    return [rows[0][0], plan.steps.find((step: any) => step.operation === 'chase').rows];
  };
  assert.deepEqual(await derived(), ['3', 1000]);
  await g.mutate('addAtoms', 'billedTo(new, c7), total(new, 5).');
  assert.deepEqual(await derived(), ['8', 3]);
});

test('an aggregate over an unfinished chase is an error, and never a wrong number', async (t) => {
  const rules = 'next(X, Y), n(Y) :- n(X). size(count(X)) :- far(X). far(Z) :- far(X), next(X, Y), next(Y, Z), n(Y).';
  const g = await serve(t, project(rules, { limits: { maxDerivedAtoms: 500, maxRewritings: 50 } }), 'n(a), far(a).');
  for (const query of ['?(count(X)) :- far(X).', '?(N) :- size(N).'])
    assert.equal((await g.failure(query)).extensions.code, 'LIMIT_EXCEEDED');
});

test('over a view they are never stale, and a known group reads only its own rows', async (t) => {
  const views = {
    billedTo: { sql: 'SELECT id, country FROM invoice' },
    total: { sql: 'SELECT id, cents FROM invoice' },
  };
  const folder = project(REVENUE, { stores: { shop: { kind: 'sqlite', path: 'shop.db', readOnly: true, views } } });
  const shop = new Sqlite(join(folder, 'shop.db'));
  t.after(() => shop.close());
  shop.exec(`CREATE TABLE invoice (id INTEGER PRIMARY KEY, country INTEGER NOT NULL, cents INTEGER NOT NULL);
    CREATE INDEX byCountry ON invoice (country);
    WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 19999) INSERT INTO invoice SELECT i, i % 1000, 5 FROM n`);
  const g = await serve(t, folder);
  let read = 0;
  g.kb.federation.events.on('call', ({ rows }: { rows: number }) => void (read += rows));
  assert.deepEqual(await g.rows('?(R) :- revenue(7, R).'), ['100']);
  assert.ok(read <= 40, `${read} rows were read`);
  shop.exec('UPDATE invoice SET cents = 6 WHERE id = 7');
  for (const strategy of STRATEGIES) assert.deepEqual(await g.rows('?(C) :- revenue(C, 101).', strategy), ['7']);
});
