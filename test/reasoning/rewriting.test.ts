import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { parseDlgp, parseDlgpQuery, writeStatement } from '../../src/formats/index.js';
import { DEFAULT_LIMITS, type Atom, type Query } from '../../src/logic/index.js';
import { rewrite, rewriteCompactly, type CompactRewriting } from '../../src/reasoning/rewriting/index.js';
import { Deadline } from '../../src/store/index.js';
import { naiveAnswers, naiveChase, sortedRows } from '../support/naive-chase.js';
import { randomFacts, randomQuery, randomRules, type Features } from '../support/random-rules.js';

const rulesOf = (text: string) => parseDlgp(text).statements.filter((statement) => statement.kind === 'rule');
const rewritten = async (query: string, rules: string) =>
  (await rewrite(parseDlgpQuery(query), rulesOf(rules))).queries.map(writeStatement).sort();

describe('the minimal union', () => {
  test('an invented term explains a whole piece or nothing, and is never an answer', async () => {
    const rules = 'plays(X, M), movie(M) :- actor(X).';
    assert.deepEqual(await rewritten('?(X) :- plays(X, M), movie(M)', rules), [
      '?(X) :- actor(X).',
      '?(X) :- plays(X, V0), movie(V0).',
    ]);
    assert.equal((await rewritten('?(X) :- plays(X, M), famous(M)', rules)).length, 1);
    assert.equal((await rewritten('?(M) :- plays(X, M)', rules)).length, 1);
    assert.equal((await rewritten('?(X) :- plays(X, M), M != x', rules)).length, 1);
  });

  test('it ends where the chase does not', async () => {
    assert.deepEqual(await rewritten('?(X) :- parent(P, X), parent(G, P)', 'parent(P, X), person(P) :- person(X).'), [
      '?(X) :- parent(V0, X), parent(V1, V0).',
      '?(X) :- parent(V0, X), person(V0).',
      '?(X) :- person(X).',
    ]);
  });

  test('a rule may fix a column, and its comparisons travel along', async () => {
    assert.deepEqual(await rewritten('?(X, S) :- status(X, S)', 'status(X, adult) :- age(X, A), A >= 18.'), [
      '?(X, S) :- status(X, S).',
      '?(X, adult) :- age(X, V0), V0 >= 18.',
    ]);
  });

  test('pieces that are useless alone are replaced together', async () => {
    const union = await rewritten('? :- p(X, Y), p(Y, X)', 'p(X, Y) :- a(X), a(Y).');
    assert.deepEqual(union, ['?() :- a(V0).', '?() :- p(V0, V1), p(V1, V0).']);
  });
});

test('k atoms with n subclasses each stay one compact query', async () => {
  const classes = [0, 1, 2, 3, 4, 5];
  const rules = classes.flatMap((k) =>
    rulesOf(Array.from({ length: 20 }, (_, n) => `c${k}(X) :- s${k}_${n}(X).`).join('')),
  );
  const query = parseDlgpQuery(`?(X) :- ${classes.map((k) => `c${k}(X)`).join(', ')}`);
  const compact = await rewriteCompactly(query, rules);
  assert.deepEqual([compact.complete, compact.queries.length], [true, 1]);
  assert.deepEqual(
    compact.queries[0]!.body.atoms.map((atom) => compact.alternatives(atom).length),
    classes.map(() => 21),
  );
  const spelled = await rewrite(query, rules, { limits: { ...DEFAULT_LIMITS, maxRewritings: 100 } });
  assert.match(spelled.reason!, /limits\.maxRewritings/);
});

describe('what it cannot do, it says', () => {
  const transitive = rulesOf('p(X, Z) :- p(X, Y), p(Y, Z).');
  const query = parseDlgpQuery('? :- p(a, b)');

  test('an endless rewriting stops at its budget', async () => {
    const { complete, reason } = await rewrite(query, transitive, { limits: { ...DEFAULT_LIMITS, maxRewritings: 50 } });
    assert.equal(complete, false);
    assert.match(reason!, /limits\.maxRewritings/);
  });

  test('or at the deadline', async () => {
    await assert.rejects(rewrite(query, transitive, { deadline: new Deadline(20) }), { code: 'LIMIT_EXCEEDED' });
  });

  test('negation and equality are refused only where they bear on the query', async () => {
    const rules = '[no] a(X) :- b(X), not c(X).';
    await assert.rejects(rewritten('?(X) :- a(X)', rules), { code: 'BAD_INPUT', message: /\[no\] has a negation/ });
    await assert.rejects(rewritten('?(X) :- a(X)', '[key] X = Y :- p(Z, X), p(Z, Y).'), /\[key\] is an equality rule/);
    assert.deepEqual(await rewritten('?(X) :- b(X)', rules), ['?(X) :- b(X).']);
  });
});

/** Evaluates the compact form as it is meant: each atom holds wherever one of its alternatives is stated. */
function compactAnswers({ queries, alternatives }: CompactRewriting, facts: readonly Atom[]) {
  return sortedRows(
    queries.flatMap((query) => {
      const atoms = query.body.atoms.map((atom, index) => ({ predicate: `atom${index}`, terms: atom.terms }));
      const held = query.body.atoms.flatMap((atom, index) =>
        alternatives(atom).flatMap((one) => {
          const asked: Query = {
            kind: 'query',
            answer: atom.terms,
            body: { atoms: [one], negated: [], conditions: [] },
          };
          return naiveAnswers(asked, facts).map((terms) => ({ predicate: `atom${index}`, terms }));
        }),
      );
      return naiveAnswers({ ...query, body: { ...query.body, atoms } }, held);
    }),
  );
}

const FEATURES: Features[] = [
  {},
  { existentials: true },
  { existentials: true, linear: true },
  { existentials: true, comparisons: true },
  { existentials: true, generic: true },
];
for (const features of FEATURES) {
  test(`both forms agree with a naive chase: ${Object.keys(features).join(', ') || 'Datalog'}`, async () => {
    const limits = { maxRewritings: 150, maxQueryAtoms: 7 };
    let inferred = 0;
    const input = fc.tuple(randomRules(features), randomFacts(), randomQuery(features));
    const property = fc.asyncProperty(input, async ([rules, facts, query]) => {
      const model = naiveChase(facts, rules, { maxAtoms: 80 });
      const expected = naiveAnswers(query, model);
      const full = await rewrite(query, rules, { limits });
      const compact = await rewriteCompactly(query, rules, { limits });
      for (const [{ complete }, found] of [
        [full, sortedRows(full.queries.flatMap((one) => naiveAnswers(one, facts)))],
        [compact, compactAnswers(compact, facts)],
      ] as const) {
        if (complete) assert.deepEqual(sortedRows([...found, ...expected]), found, 'an answer is missing');
        if (model.complete) assert.deepEqual(sortedRows([...found, ...expected]), expected, 'an answer is wrong');
      }
      if (full.complete && model.complete && expected.length > naiveAnswers(query, facts).length) inferred++;
    });
    await fc.assert(property, { seed: 9, numRuns: 500 });
    assert.ok(inferred > 10, `only ${inferred} cases needed a rule`);
  });
}
