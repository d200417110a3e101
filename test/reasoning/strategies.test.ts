import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { writeStatement } from '../../src/formats/index.js';
import {
  atomText,
  bodyOf,
  hasCode,
  isInvented,
  substituteAtom,
  variablesOf,
  type Atom,
  type Constraint,
  type Query,
} from '../../src/logic/index.js';
import type { Proof, Reasoner, Strategy } from '../../src/reasoning/index.js';
import { naiveAnswers, naiveChase, type Model } from '../support/naive-chase.js';
import { PREDICATES, randomFacts, randomQuery, randomRules, type Features } from '../support/random-rules.js';
import { cases, openBench } from './harness.js';

const bench = await openBench();

const KINDS: Record<string, Features> = {
  Datalog: {},
  'existential rules': { existentials: true, comparisons: true },
  negation: { negation: true, comparisons: true },
  'negation and existential rules': { negation: true, existentials: true },
  'equality rules': { equality: true, existentials: true },
  'equality and negation': { equality: true, negation: true },
  'atoms that range over predicates': { generic: true, existentials: true, negation: true },
  'heads that range over predicates': { generic: true, genericHeads: true },
  aggregates: { aggregates: true, negation: true, existentials: true },
  'aggregates over merged names': { aggregates: true, equality: true },
};

const EVERYTHING = PREDICATES.map(({ name, arity }): Query => {
  const terms = ['X', 'Y', 'Z'].slice(0, arity);
  return { kind: 'query', answer: terms, body: bodyOf([{ predicate: name, terms }]) };
});

/** These also see the atoms that hold an invented term. */
const ANYTHING = EVERYTHING.map((query) => ({ ...query, answer: query.answer.slice(0, -1).slice(0, 1) }));

/** Whether the strategy gave a complete result. An incomplete one must still be right. */
async function agrees(reasoner: Reasoner, query: Query, strategy: Strategy, model: Model) {
  const found = await bench.ask(reasoner, query, strategy, model).catch((error) => {
    const declines = strategy !== 'AUTO' && hasCode(error, 'BAD_INPUT') && /cannot answer/.test(error.message);
    if (!declines && !/tests for the absence/.test(error.message)) throw error;
  });
  if (!found) return false;
  const expected = naiveAnswers(query, model);
  const due = found.complete ? expected : expected.filter((row) => found.rows.some((own) => `${own}` === `${row}`));
  const message = `${strategy} on ${writeStatement(query)} gave ${found.rows.join(' ')} for ${expected.join(' ')}`;
  assert.deepEqual(found.rows, due, message);
  return found.complete;
}

for (const [kind, features] of Object.entries(KINDS)) {
  const queries = fc.array(randomQuery(features), { minLength: 3, maxLength: 3 });

  test(`with ${kind}, every strategy agrees with the naive chase, whatever the order of the rules`, async () => {
    const completed = { AUTO: 0, BACKWARD: 0, REWRITE: 0, FORWARD: 0 };
    const orders = randomRules(features, 7).chain((rules) =>
      fc.tuple(fc.constant(rules), fc.shuffledSubarray(rules, { minLength: rules.length })),
    );
    const property = fc.asyncProperty(
      orders,
      randomFacts(14, features),
      queries,
      async ([rules, shuffled], facts, asked) => {
        const model = naiveChase(facts, rules, { maxAtoms: 120 });
        fc.pre(model.complete && !model.violated);
        await bench.state(facts);
        await bench.under({ rules: shuffled }, async (reasoner) => {
          for (const strategy of Object.keys(completed) as (keyof typeof completed)[])
            for (const query of [...asked, EVERYTHING[facts.length % EVERYTHING.length]!])
              completed[strategy] += Number(await agrees(reasoner, query, strategy, model));
        });
      },
    );
    await fc.assert(property, cases(24));
    for (const [strategy, count] of Object.entries(completed)) assert.ok(count >= 20, `${strategy} ran ${count} times`);
  });

  for (const onDisk of features.equality || features.generic || features.aggregates ? [false] : [false, true]) {
    test(`with ${kind}, the chase ${onDisk ? 'on disk' : 'in memory'} equals a fresh one after adds and removes`, async () => {
      const step = fc.tuple(randomFacts(3, features), fc.array(fc.nat(), { maxLength: 3 }));
      const steps = fc.array(step, { minLength: 4, maxLength: 4 });
      const property = fc.asyncProperty(
        randomRules(features, 7),
        randomFacts(14, features),
        steps,
        async (rules, first, changes) => {
          async function follow(reasoner: Reasoner) {
            let facts: Atom[] = first;
            for (const [added, removed] of [[[], []], ...changes] as [Atom[], number[]][]) {
              facts = [...facts.filter((_, i, all) => !removed.some((index) => index % all.length === i)), ...added];
              const model = naiveChase(facts, rules, { maxAtoms: 120 });
              await bench.state(facts);
              if (!model.complete) return;
              // Some changes go unread, so that several are caught up with at once.
              if (model.violated || removed[0]! % 4 === 0) continue;
              for (const query of [...EVERYTHING, ...ANYTHING]) await agrees(reasoner, query, 'FORWARD', model);
            }
          }
          await bench.under({ rules }, follow, onDisk);
        },
      );
      await fc.assert(property, cases(onDisk ? 6 : 12));
    });
  }

  test(`with ${kind}, exactly the changes that break a constraint are refused`, async () => {
    const outcomes = { refused: 0, made: 0 };
    const steps = fc.array(fc.tuple(randomFacts(4, features), fc.nat()), { minLength: 5, maxLength: 5 });
    const property = fc.asyncProperty(
      randomRules(features),
      randomQuery(features),
      steps,
      async (rules, { body }, changes) => {
        const constraints: Constraint[] = [{ kind: 'constraint', body }];
        const empty = naiveChase([], rules, { constraints, maxAtoms: 120 });
        fc.pre(empty.complete && !empty.violated);
        let facts: Atom[] = [];
        await bench.state(facts);
        await bench.under({ rules, constraints }, async (reasoner) => {
          for (const [added, removed] of changes) {
            const next = [...facts.filter((_, i) => i !== removed % facts.length), ...added];
            const { complete, violated } = naiveChase(next, rules, { constraints, maxAtoms: 120 });
            if (!complete) return;
            const code = await bench.state(next, reasoner).catch((error) => error.code ?? Promise.reject(error));
            if (code === 'LIMIT_EXCEEDED') return;
            assert.equal(code, violated ? 'CONSTRAINT_VIOLATED' : undefined, `changing to ${next.map(atomText)}`);
            outcomes[violated ? 'refused' : 'made']++;
            if (violated && removed % 2) await bench.state(next);
            const { violations } = await bench.reading(reasoner, (reasoning) => reasoning.violations(5));
            assert.equal(violations.length > 0, violated && removed % 2 === 1);
            if (violated) await bench.state(facts);
            else facts = next;
          }
        });
      },
    );
    await fc.assert(property, cases(12));
    assert.ok(outcomes.refused > 0 && outcomes.made > 0);
  });

  test(`with ${kind}, exactly the atoms that hold have a proof, and each step follows its rule`, async () => {
    const property = fc.asyncProperty(
      randomRules(features),
      randomFacts(14, features),
      randomFacts(3, features),
      async (rules, facts, others) => {
        const model = naiveChase(facts, rules, { maxAtoms: 120 });
        fc.pre(model.complete && !model.violated);
        await bench.state(facts);
        const stated = new Set(facts.map(atomText));
        const isSound = ({ atom, store, rule, premises }: Proof): boolean => {
          if (store) return stated.has(atomText(atom));
          if (model.merged.size || rule?.aggregation) return rule !== undefined && premises.every(isSound);
          const given = premises.map((premise) => premise.atom);
          const named = (own: Atom) => ({ ...own, terms: own.terms.map((term) => term.replace('*', '_:')) });
          const step = naiveChase(given.map(named), [{ ...rule!, body: bodyOf(rule!.body.atoms) }], { maxAtoms: 50 });
          const open = new Map(atom.terms.filter(isInvented).map((term) => [term, `V${term.slice(1)}`]));
          const query: Query = { kind: 'query', answer: [], body: bodyOf([substituteAtom(atom, open)]) };
          return !variablesOf(given).length && naiveAnswers(query, step).length > 0 && premises.every(isSound);
        };
        await bench.under({ rules }, async (reasoner) => {
          const known = model.atoms.filter((atom) => !atom.terms.some(isInvented));
          for (const atom of [...known.slice(-4), ...others]) {
            const proofs = await bench
              .reading(reasoner, (reasoning) => reasoning.prove(bodyOf([atom])))
              .catch((error) => (hasCode(error, 'LIMIT_EXCEEDED') ? null : Promise.reject(error)));
            if (proofs === null) continue;
            const holds = naiveAnswers({ kind: 'query', answer: [], body: bodyOf([atom]) }, model).length > 0;
            assert.equal(proofs !== undefined, holds, atomText(atom));
            if (proofs) assert.ok(isSound(proofs[0]!), `the proof of ${atomText(atom)}`);
          }
        });
      },
    );
    await fc.assert(property, cases(10));
  });
}
