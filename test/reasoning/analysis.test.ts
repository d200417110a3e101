import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { parseDlgp, parseDlgpQuery } from '../../src/formats/index.js';
import type { Rule } from '../../src/logic/index.js';
import {
  analyse,
  describeAnalysis,
  relevantRules,
  ruleProperties,
  splitRules,
} from '../../src/reasoning/analysis/index.js';
import { rewriteCompactly } from '../../src/reasoning/rewriting/index.js';
import { naiveAnswers, naiveChase } from '../support/naive-chase.js';
import { randomFacts, randomQuery, randomRules } from '../support/random-rules.js';

const rulesOf = (text: string) => parseDlgp(text).statements.filter((statement) => statement.kind === 'rule');
const labels = (rules: readonly Rule[]) => rules.map((rule) => rule.label);
const breachOf = (name: string, text: string) =>
  ruleProperties(analyse(rulesOf(text))).find((property) => property.name === name)!.breach?.reason;

const TRANSITIVE = '[trans] above(X, Z) :- above(X, Y), above(Y, Z).';
const PARENTS = '[parents] parent(P, X), person(P) :- person(X).';

describe('rule properties', () => {
  const cases: [property: string, holds: string, fails: string, reason: RegExp][] = [
    ['range-restricted', TRANSITIVE, PARENTS, /\[parents\] invents a value for P/],
    ['range-restricted', 'n(Y) :- n(X), Y = X.', '[up] n(Y) :- n(X), Y = X + 1.', /\[up\] computes a value for Y/],
    ['weakly acyclic', 'boss(X, B) :- staff(X). staff(X) :- boss(X, B).', PARENTS, /argument 1 of person\/1/],
    ['weakly acyclic', 'm(Y) :- n(X), Y = X + 1.', '[up] n(Y) :- n(X), Y = X + 1.', /\[up\] makes a new value for Y/],
    ['weakly acyclic', 'p(X, E) :- a(X). b(S) :- triple(S, q, O).', 'p(O, E) :- triple(S, P, O).', /of a triple/],
    [
      'acyclic dependencies',
      'b(X) :- a(X). c(X) :- b(X).',
      '[ab] b(X) :- a(X). [ba] a(X) :- b(X).',
      /through rule \[ba\]/,
    ],
    // The predicates form a cycle, but the invented term can never be a `b`.
    ['acyclic dependencies', 'p(X, E) :- a(X). a(Y) :- p(X, Y), b(Y).', TRANSITIVE, /\[trans\] can trigger itself/],
    ['linear', PARENTS, TRANSITIVE, /\[trans\] has 2 atoms/],
    ['sticky', 'pair(X, Y) :- a(X), b(Y).', TRANSITIVE, /joins on Y/],
    [
      'sticky',
      't(X, Y, Z) :- p(X, Y), q(Y, Z). r(Y, E) :- t(X, Y, Z).',
      '[join] t(X, Y, Z) :- p(X, Y), q(Y, Z). r(X, E) :- t(X, Y, Z).',
      /\[join\] joins on Y/,
    ],
    ['guarded', 'a(X) :- p(X, Y), b(Y).', TRANSITIVE, /\[trans\] has no body atom/],
  ];
  for (const [property, holds, fails, reason] of cases) {
    test(`${property}: ${fails}`, () => {
      assert.equal(breachOf(property, holds), undefined);
      assert.match(breachOf(property, fails) ?? 'it holds', reason);
    });
  }
});

describe('termination', () => {
  const ends = (text: string) => {
    const { chase, rewriting } = analyse(rulesOf(text));
    return [chase.ends, rewriting.ends];
  };

  test('a transitive rule suits the chase, and an endless ancestry suits rewriting', () => {
    assert.deepEqual(ends(TRANSITIVE), [true, false]);
    assert.deepEqual(ends(PARENTS), [false, true]);
    assert.deepEqual(ends(''), [true, true]);
  });

  test('the two are mixed when the chased rules do not read the rewritten ones', () => {
    const analysis = analyse(rulesOf(`${PARENTS} ${TRANSITIVE} [link] person(X) :- above(X, Y).`));
    const { chased, rewritten } = splitRules(analysis)!;
    assert.deepEqual([labels(chased), labels(rewritten)], [['trans'], ['link', 'parents']]);
    assert.match(describeAnalysis(analysis).at(-1)!, /A mix of both is sure to end: 1 rule is chased/);
  });

  test('no mix is promised when the transitive rule reads the endless one', () => {
    const analysis = analyse(rulesOf(`${PARENTS} ${TRANSITIVE} above(P, X) :- parent(P, X).`));
    assert.equal(splitRules(analysis), undefined);
    assert.equal(describeAnalysis(analysis).at(-1), 'No mix of both is sure to end.');
  });

  test('what is said to end does end, and a split loses no answer', async () => {
    const seen = { chases: 0, rewritings: 0, splits: 0 };
    const input = fc.tuple(randomRules({ existentials: true }, 4), randomFacts(6), randomQuery());
    const property = fc.asyncProperty(input, async ([rules, facts, query]) => {
      const analysis = analyse(rules);
      const model = naiveChase(facts, rules, { maxAtoms: analysis.chase.ends ? 2000 : 60 });
      if (analysis.chase.ends) assert.ok(model.complete && ++seen.chases);
      if (analysis.rewriting.ends) assert.ok((await rewriteCompactly(query, rules)).complete && ++seen.rewritings);
      const split = splitRules(analysis);
      if (!split || !model.complete) return;
      const staged = naiveChase(naiveChase(facts, split.chased).atoms.map(stated), split.rewritten);
      if (!staged.complete) return;
      const certain = naiveAnswers(query, staged).filter((row) => !row.some((term) => term.startsWith('_:')));
      assert.deepEqual(certain, naiveAnswers(query, model));
      seen.splits++;
    });
    await fc.assert(property, { seed: 4, numRuns: 300 });
    assert.ok(Object.values(seen).every((count) => count > 100));
  });
});

/** A second chase numbers its inventions afresh, so those of the first are renamed. */
function stated<T extends { terms: readonly string[] }>(atom: T) {
  return { ...atom, terms: atom.terms.map((term) => term.replace(/^\*/, '_:')) };
}

describe('order', () => {
  test('a rule comes after all that it reads or negates', () => {
    const { components } = analyse(
      rulesOf(`[far] far(X, Y) :- node(X), node(Y), not above(X, Y). ${TRANSITIVE} [edge] above(X, Y) :- edge(X, Y).`),
    );
    assert.deepEqual(
      components.map(({ rules, recursive }) => [...labels(rules), recursive]),
      [
        ['edge', false],
        ['trans', true],
        ['far', false],
      ],
    );
  });

  test('a cycle through negation is shown, with its place', () => {
    const text = 'z(X) :- y(X).\n[win] a(X) :- n(X), not c(X).\n[ab] b(X) :- a(X).\n[bc] c(X) :- b(X).';
    assert.throws(() => analyse(rulesOf(text)), {
      code: 'BAD_INPUT',
      message:
        'line 2, column 1: The rules have a cycle through negation: rule [win] negates what follows from rule [bc], ' +
        'which reads what follows from rule [ab], which reads what follows from rule [win]',
    });
  });

  test('a long chain of rules does not overflow the stack', () => {
    const chain = Array.from({ length: 15_000 }, (_, i) => `c${i}(X) :- c${i + 1}(X).`).join('\n');
    assert.equal(analyse(rulesOf(chain)).components.length, 15_000);
  });

  test('only the rules that bear on a query are relevant', () => {
    const rules = rulesOf(
      '[ab] b(X) :- a(X). [bc] c(X) :- n(X), not b(X). [cd] d(X) :- c(X). [wide] t(X, X, X) :- d(X).',
    );
    const relevantTo = (query: string) => labels(relevantRules(rules, parseDlgpQuery(query).body.atoms));
    assert.deepEqual(relevantTo('? :- c(X)'), ['ab', 'bc']);
    assert.deepEqual(relevantTo('? :- triple(S, P, O)'), ['ab', 'bc', 'cd']);
    assert.deepEqual(relevantTo('? :- a(X)'), []);
  });
});
