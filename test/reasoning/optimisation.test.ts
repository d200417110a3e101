import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import fc from 'fast-check';
import { restrictSources } from '../../src/federation/index.js';
import { parseDlgp, parseQuery } from '../../src/formats/index.js';
import {
  EMPTY_THEORY,
  atomText,
  atomsOf,
  bodyOf,
  makeAtom,
  substituteAtom,
  variablesOf,
  type Algebra,
  type Atom,
  type Match,
  type Theory,
} from '../../src/logic/index.js';
import { isGeneric } from '../../src/logic/unification.js';
import { evaluate, simplify, type Run } from '../../src/query/index.js';
import { Optimiser, violationQueries } from '../../src/reasoning/optimisation/index.js';
import { change, openFederation, runOn } from '../support/federation.js';
import { naiveAnswers, naiveChase, sortedRows } from '../support/naive-chase.js';
import {
  CONSTANTS,
  PREDICATES,
  randomFacts,
  randomQuery,
  randomRules,
  type Features,
} from '../support/random-rules.js';
import { theoryOf } from '../support/theory.js';

/** Far more than any of these needs, so that no result depends on the clock. */
const AMPLE_MS = 60_000;

const many = (count: number, atom: (i: number) => string) =>
  parseDlgp(Array.from({ length: count }, (_, i) => `${atom(i)}.`).join('\n')).statements.flatMap((statement) =>
    statement.kind === 'facts' ? statement.atoms : [],
  );
const algebraOf = (query: string) => simplify(parseQuery(query).algebra);

async function rowsOf(algebra: Algebra, run: Run) {
  const rows: string[][] = [];
  for await (const { size, columns } of evaluate(algebra, run))
    for (let row = 0; row < size; row++) rows.push(columns.map((column) => column[row]!));
  return sortedRows(rows);
}

const shop = await openFederation({ b: ['customer', 'city'], c: ['saleCity', 'vip'] });
after(() => shop.close());
await change(shop, [
  ...many(2000, (i) => `sale(s${i}, c${i % 200}), total(s${i}, ${i}), saleCity(s${i}, t${(i % 200) % 7})`),
  ...many(200, (i) => `customer(c${i}), city(c${i}, t${i % 7})`),
  ...many(3, (i) => `supplier(u${i}), vip(c${i})`),
]);

const DECLARED = `
  [buyer] customer(C) :- sale(S, C).
  [one total] A = B :- total(S, A), total(S, B).
  [apart] ! :- customer(X), supplier(X).
  [no debt] ! :- total(S, T), T < 0.
  [joined] saleCity(S, T) :- sale(S, C), city(C, T).
  [only joined] sale(S, C), city(C, T) :- saleCity(S, T).`;

function improve(query: string, { rules = '', declared = DECLARED, run = runOn(shop) } = {}) {
  const algebra = algebraOf(query);
  const improved = new Optimiser(theoryOf(rules), theoryOf(declared), AMPLE_MS).improve(algebra, [], run);
  const atoms = atomsOf(improved.algebra).map(atomText);
  return {
    ...improved,
    atoms,
    notes: run.report.steps.map((step) => step.operation),
    same: improved.algebra === algebra,
  };
}

describe('what it changes', () => {
  test('an implied atom goes', () => {
    const { atoms, notes } = improve('?(S, C) :- sale(S, C), customer(C)');
    assert.deepEqual([atoms, notes], [['sale(S, C)'], ['optimise: removed customer(C), by [buyer]']]);
  });

  test('two reads of one key become one', async () => {
    const { atoms, notes, algebra } = improve('?(A, B) :- total(s7, A), total(s7, B)');
    assert.deepEqual([atoms, notes[0]], [['total(s7, A)'], 'optimise: equated B with A, by [one total]']);
    assert.deepEqual(await rowsOf(algebra, runOn(shop)), [['7', '7']]);
  });

  test('a pre-joined copy replaces the join, unless the join shows more', () => {
    const { atoms, notes } = improve('?(S, T) :- sale(S, C), city(C, T)');
    assert.deepEqual([atoms, notes[0]], [['saleCity(S, T)'], 'optimise: added saleCity(S, T), by [joined]']);
    assert.ok(improve('?(S, C, T) :- sale(S, C), city(C, T)').same);
  });

  test('a contradiction is empty, with a warning that names its grounds', () => {
    const { algebra, warnings } = improve('?(S) :- sale(S, C), supplier(C)');
    assert.deepEqual(algebra, { kind: 'values', variables: ['S'], rows: [] });
    assert.match(warnings[0]!, /sale\(S, C\), supplier\(C\): it contradicts (?=.*\[buyer\])(?=.*\[apart\])/);
    assert.match(improve('? :- total(s1, 1), total(S, 2), S = s1').warnings[0]!, /total\(s1, 2\).*\[one total\]/);
  });

  test('so is a comparison that a constraint rules out', () => {
    assert.match(improve('?(S) :- total(S, T), T <= -5').warnings[0]!, /\[no debt\]/);
    assert.match(improve('?(S) :- total(S, -1)').warnings[0]!, /\[no debt\]/);
    assert.ok(improve('?(S) :- total(S, T), T <= 0').same);
  });

  test('a web of required foreign keys is followed only as far as the query reaches', () => {
    const declared = Array.from({ length: 12 * 12 }, (_, i) => {
      const [from, to] = [`k${Math.floor(i / 12)}`, `k${i % 12}`];
      const link = `${from}${to}(X, Y)`;
      return `${link} :- ${from}(X). ${from}(X) :- ${link}. ${to}(Y) :- ${link}.`;
    });
    const sale = 'k0(C) :- sale(S, C).';
    const last = 'city(X, T) :- k2(X).';
    const query = '?(S) :- sale(S, C), k0k1(C, A), k1k2(A, B), city(B, T)';
    const rules = [sale, last, ...declared].join('\n');
    assert.deepEqual(improve(query, { rules, declared: '' }).atoms, ['sale(S, C)']);
  });

  test('rules count too', () => {
    const { atoms } = improve('?(C) :- person(C), vip(C)', { rules: 'person(X) :- vip(X).', declared: '' });
    assert.deepEqual(atoms, ['vip(C)']);
  });
});

describe('what it leaves', () => {
  test('a declaration says nothing of derived atoms', () => {
    assert.ok(improve('?(S) :- sale(S, C), customer(C)', { rules: 'sale(gift, X) :- supplier(X).' }).same);
  });

  test('an implied atom stays if it is a far better start', () => {
    const declared = 'vip(C) :- sale(S, C), total(S, T), total(S2, T), sale(S2, C2), city(C2, N).';
    const query = '?(C, S, T, S2, C2, N) :- vip(C), sale(S, C), total(S, T), total(S2, T), sale(S2, C2), city(C2, N)';
    assert.ok(improve(query, { declared }).same);
  });

  test('a hidden predicate is neither brought in nor taken out, whatever was cached for another role', () => {
    const optimiser = new Optimiser(EMPTY_THEORY, theoryOf(DECLARED), AMPLE_MS);
    for (const [query, hidden] of [
      ['?(S, T) :- sale(S, C), city(C, T)', 'saleCity'],
      ['?(S) :- sale(S, C), customer(C)', 'customer'],
      ['?(S) :- sale(S, C), supplier(C)', 'customer'],
    ] as const) {
      const algebra = algebraOf(query);
      for (const visible of [true, false, true, false]) {
        const sources = restrictSources(shop.ownership, ({ name }) => visible || name !== hidden);
        const run = { ...runOn(shop), sources };
        assert.equal(optimiser.improve(algebra, [], run).algebra !== algebra, visible);
        assert.equal(run.report.steps.length > 0, visible);
      }
    }
  });

  test('a copy that no store holds is not used', () => {
    assert.ok(improve('?(C) :- vip(C)', { declared: 'ghost(X) :- vip(X). vip(X) :- ghost(X).' }).same);
  });

  test('an endless chase ends', () => {
    const declared = 'sale(C, D), sale(C, E), total(D, E) :- sale(S, C).';
    assert.deepEqual(improve('?(S) :- sale(S, C), sale(C, D)', { declared }).atoms, ['sale(S, C)']);
  });
});

describe('the cache', () => {
  test('a tree gives the same object each time, with its notes and warnings', () => {
    const optimiser = new Optimiser(EMPTY_THEORY, theoryOf(DECLARED), AMPLE_MS);
    const algebra = algebraOf('?(S) :- sale(S, C), supplier(C)');
    const runs = [runOn(shop), runOn(shop)];
    const [first, second] = runs.map((run) => optimiser.improve(algebra, [], run));
    assert.equal(first!.algebra, second!.algebra);
    assert.equal(second!.warnings.length, 1);
    assert.match(runs[1]!.report.text, /skipped sale/);
  });

  test('queries that differ in a constant share a decision, and keep their own constant', () => {
    const declared = '[buyer] customer(C) :- sale(S, C). ! :- sale(S, nobody).';
    const optimiser = new Optimiser(EMPTY_THEORY, theoryOf(declared), AMPLE_MS);
    const outcomes = ['c1', 'c2', 'nobody'].map((name) => {
      const run = runOn(shop);
      const { algebra } = optimiser.improve(algebraOf(`?(S) :- sale(S, ${name}), customer(${name})`), [], run);
      return [atomsOf(algebra).map(atomText), run.report.text.includes(`removed customer(${name})`)];
    });
    assert.deepEqual(outcomes, [
      [['sale(S, c1)'], true],
      [['sale(S, c2)'], true],
      [[], false],
    ]);
  });
});

test('violation queries find the rows that break a dependency', async () => {
  const declared = theoryOf(`${DECLARED} [wrong] vip(C) :- city(C, t0), sale(s7, C). [few] X = Y :- vip(X), vip(Y).`);
  const found: Record<string, number> = {};
  for (const { name, algebra } of violationQueries(declared)) {
    const { length } = await rowsOf(algebra, runOn(shop));
    if (length > 0) found[name] = length;
  }
  assert.deepEqual(found, { '[wrong]': 1, '[few]': 6 });
});

describe('on random data that satisfies the dependencies', async () => {
  // Relations of unlike sizes in three stores, so that the estimates have something to choose by.
  const sized = await openFederation({ b: ['b', 'q'], c: ['c', 'r'] });
  after(() => sized.close());
  await change(
    sized,
    PREDICATES.flatMap(({ name, arity }, rank) =>
      many(3 ** ((rank * 3) % 7), (i) => `${name}(${[i, i % 5, i % 9].slice(0, arity)})`),
    ),
  );

  const cases: [rules: Features | undefined, declared: Features, query: Features][] = [
    [undefined, { existentials: true, equality: true }, { comparisons: true, negation: true }],
    [undefined, { existentials: true, linear: true }, { generic: true }],
    [{ existentials: true, comparisons: true }, { existentials: true, equality: true }, { comparisons: true }],
    [{ negation: true }, { existentials: true, equality: true }, { negation: true }],
    [{ equality: true }, { existentials: true, equality: true }, {}],
  ];
  for (const [index, [ruleFeatures, declaredFeatures, queryFeatures]] of cases.entries()) {
    test(`the answers stay the same, ${index + 1}: rules with ${Object.keys(ruleFeatures ?? { nothing: 0 })}`, () => {
      let improved = 0;
      const input = fc.record({
        rules: ruleFeatures ? randomRules(ruleFeatures, 2) : fc.constant([]),
        written: randomRules(declaredFeatures, 4),
        denied: fc.array(randomQuery({ comparisons: true }), { maxLength: 1 }),
        seed: randomFacts(10),
        query: randomQuery(queryFeatures),
        related: fc.boolean(),
        values: fc.array(fc.constantFrom(...CONSTANTS), { minLength: 3, maxLength: 3 }),
      });
      const property = fc.property(input, ({ rules, written, denied, seed, query, related, values }) => {
        const [first] = written;
        // A converse makes a copy, and a query that holds a dependency's body meets it.
        const converse = { ...first!, label: 'converse', body: bodyOf(first!.head), head: first!.body.atoms };
        const declaredRules = related && first!.head.length > 0 ? [...written, converse] : written;
        const body = { ...query.body, atoms: [...query.body.atoms, ...(related ? first!.body.atoms : [])] };
        // Random facts seldom answer a query, so one match of its atoms is planted among them.
        const binding = new Map(variablesOf(body.atoms).map((variable, i) => [variable, values[i]!]));
        const planted = body.atoms.filter((atom) => !isGeneric(atom)).map((atom) => substituteAtom(atom, binding));
        const data = naiveChase([...seed, ...planted], declaredRules, { uniqueNames: true, maxAtoms: 40 });
        if (!data.complete || data.violated) return;
        const facts = data.atoms.map(withNames);
        const constraints = denied
          .filter((one) => naiveAnswers({ ...one, answer: [] }, facts).length === 0)
          .map(({ body }) => ({ kind: 'constraint' as const, body }));
        const model = naiveChase(facts, rules, { maxAtoms: 80 });
        if (!model.complete || model.violated) return;

        const match: Match = { kind: 'match', variables: variablesOf([makeAtom('t', query.answer)]), body };
        const declared: Theory = { ...EMPTY_THEORY, rules: declaredRules, constraints };
        const optimiser = new Optimiser({ ...EMPTY_THEORY, rules }, declared, AMPLE_MS);
        const { algebra } = optimiser.improve(match, [], runOn(sized));
        const answersOf = (one: Algebra) =>
          one.kind === 'match' ? naiveAnswers({ kind: 'query', answer: one.variables, body: one.body }, model) : [];
        assert.deepEqual(answersOf(algebra), answersOf(match));
        if (algebra !== match && answersOf(match).length > 0) improved++;
      });
      fc.assert(property, { seed: 9 + index, numRuns: 400 });
      assert.ok(improved > 30, `only ${improved} queries with answers were changed`);
    });
  }
});

function withNames({ predicate, terms }: Atom): Atom {
  return { predicate, terms: terms.map((term) => term.replace(/^\*/, 'made')) };
}
