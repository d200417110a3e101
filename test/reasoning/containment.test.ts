import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { parseDlgpQuery } from '../../src/formats/index.js';
import {
  DEFAULT_LIMITS,
  EMPTY_THEORY,
  hasCode,
  substituteAtom,
  variablesOf,
  type Query,
  type Theory,
} from '../../src/logic/index.js';
import { contained } from '../../src/reasoning/optimisation/index.js';
import { Deadline } from '../../src/store/index.js';
import { naiveAnswers, naiveChase } from '../support/naive-chase.js';
import { randomFacts, randomQuery, randomRules, type Features } from '../support/random-rules.js';
import { theoryOf } from '../support/theory.js';

const within = (query: string, container: string, rules = '', limits = DEFAULT_LIMITS) =>
  contained(parseDlgpQuery(query), parseDlgpQuery(container), theoryOf(rules), limits, new Deadline());

describe('containment', () => {
  const PARENTS = 'parent(P, X), person(P) :- person(X).';
  const cases: [query: string, container: string, rules: string, expected: boolean][] = [
    ['?(X) :- p(X, Y), p(Y, Z)', '?(A) :- p(A, B)', '', true],
    ['?(X) :- p(X, Y)', '?(X) :- p(X, Y), p(Y, Z)', '', false],
    ['?(X, Y) :- p(X, Y)', '?(Y, X) :- p(X, Y)', '', false],
    ['?(X, Y) :- p(X, Y)', '?(Y, X) :- p(X, Y)', 'p(Y, X) :- p(X, Y).', true],
    ['?(X) :- person(X)', '?(X) :- parent(P, X), parent(G, P)', PARENTS, true],
    ['?(X) :- person(X)', '?(X) :- parent(X, X)', PARENTS, false],
    ['?(Y, Z) :- m(X, Y), m(X, Z)', '?(Y, Y) :- m(X, Y)', 'Y = Z :- m(X, Y), m(X, Z).', true],
    ['?(X) :- cat(X), dog(X)', '?(X) :- unicorn(X)', '! :- cat(X), dog(X).', true],
    ['?(X) :- age(X, A), A > 20', '?(X) :- adult(X)', 'adult(X) :- age(X, A), A >= 18.', true],
    ['?(X) :- age(X, A), A > 17', '?(X) :- adult(X)', 'adult(X) :- age(X, A), A >= 18.', false],
    ['?(X) :- a(X), not b(X)', '?(X) :- a(X)', '', true],
    ['?(X) :- a(X)', '?(X) :- a(X), not b(X)', '', false],
    ['?(X) :- a(X)', '?(X) :- triple(X, P, O)', '', true],
    ['?(X) :- p(X, Y)', '?(X) :- thing(X)', '@top thing', true],
  ];
  for (const [query, container, rules, expected] of cases)
    test(`${query} is ${expected ? '' : 'not '}in ${container}  ${rules}`, async () =>
      assert.equal(await within(query, container, rules), expected));

  test('it is an error, never false, when neither the chase nor rewriting ends', async () => {
    const rules = `${PARENTS} above(X, Y) :- parent(X, Y). above(X, Z) :- above(X, Y), above(Y, Z).`;
    const limits = { ...DEFAULT_LIMITS, maxDerivedAtoms: 5000, maxRewritings: 100 };
    await assert.rejects(within('? :- person(X)', '? :- above(X, X)', rules, limits), {
      code: 'LIMIT_EXCEEDED',
      message: /limits\.maxDerivedAtoms/,
    });
  });

  test('queries of different widths are refused', async () => {
    await assert.rejects(within('?(X) :- a(X)', '? :- a(X)'), { code: 'BAD_INPUT' });
  });
});

const LIMITS = { ...DEFAULT_LIMITS, maxDerivedAtoms: 5000, maxRewritings: 60, maxQueryAtoms: 7 };

/** Two unrelated queries are seldom contained, so the container is often a part of the query, or of a rule's head. */
function randomCase(features: Features) {
  return fc
    .tuple(randomRules(features), randomQuery(features), randomQuery(features), fc.nat(3))
    .map(([rules, query, other, kind]) => {
      const [rule] = rules;
      const fromRule = kind < 2 && rule!.head.length > 0;
      const body = fromRule ? { ...query.body, atoms: [...query.body.atoms, ...rule!.body.atoms] } : query.body;
      const atoms = fromRule ? rules[kind % rules.length]!.head : query.body.atoms;
      const container = fromRule || kind === 2 ? { atoms, negated: [], conditions: [] } : other.body;
      const answer = variablesOf(body.atoms).filter((variable) => variablesOf(container.atoms).includes(variable));
      const asking = (one: Query['body']): Query => ({ kind: 'query', answer: answer.slice(0, 1), body: one });
      return { rules, query: asking(body), container: asking(container) };
    });
}

async function verdictOf({ rules, query, container }: { rules: Theory['rules']; query: Query; container: Query }) {
  try {
    return await contained(query, container, { ...EMPTY_THEORY, rules }, LIMITS, new Deadline());
  } catch (error) {
    if (hasCode(error, 'LIMIT_EXCEEDED') || hasCode(error, 'BAD_INPUT')) return undefined;
    throw error;
  }
}

for (const features of [{ existentials: true }, { existentials: true, generic: true }]) {
  test(`it agrees with a naive chase of the frozen query: ${Object.keys(features).join(', ')}`, async () => {
    const seen = { true: 0, false: 0 };
    const property = fc.asyncProperty(randomCase(features), async (input) => {
      const { rules, query, container } = input;
      const names = new Map(variablesOf(query.body.atoms).map((variable) => [variable, `frozen${variable}`]));
      const facts = query.body.atoms.map((atom) => substituteAtom(atom, names));
      const model = naiveChase(facts, rules, { maxAtoms: 40 });
      const wanted = query.answer.map((term) => names.get(term)).join();
      const expected = naiveAnswers(container, model).some((row) => row.join() === wanted);
      if (!expected && !model.complete) return;
      assert.equal(await verdictOf(input), expected);
      seen[`${expected}`]++;
    });
    await fc.assert(property, { seed: 11, numRuns: 300 });
    assert.ok(seen.true > 30 && seen.false > 30, JSON.stringify(seen));
  });
}

for (const features of [{ comparisons: true, existentials: true }, { negation: true }, { equality: true }]) {
  test(`no random data refutes a containment: ${Object.keys(features).join(', ')}`, async () => {
    let tested = 0;
    const property = fc.asyncProperty(randomCase(features), randomFacts(20), async (input, facts) => {
      const model = naiveChase(facts, input.rules, { maxAtoms: 80 });
      if (!model.complete || model.violated || !(await verdictOf(input))) return;
      const allowed = naiveAnswers(input.container, model).map(String);
      for (const row of naiveAnswers(input.query, model)) assert.ok(allowed.includes(String(row)) && ++tested);
    });
    await fc.assert(property, { seed: 12, numRuns: 300 });
    assert.ok(tested > 30, `only ${tested} answers`);
  });
}
