import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { openKnowledgeBase, type KnowledgeBase } from '../../src/index.js';
import { MAX_BATCH } from '../../src/store/index.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { PREDICATES, atomText, facts, queries, queryText, referenceAnswers, type Atom } from './random-queries.js';

const METHODS = ['AUTO', 'BACKTRACK', 'CSP', 'NATIVE'] as const;
const EMBEDDED = {
  a: { kind: 'sqlite', path: 'a.db' },
  b: { kind: 'oxigraph', path: 'b' },
  c: { kind: 'sqlite', path: 'c.db', encoding: 'single' },
};
const { server: neo4j, skip } = await realServer('Neo4j', startNeo4j);

const lines = (rows: readonly (readonly unknown[])[]) => rows.map((row) => row.join(' ')).sort();

/** A predicate's name ends in the store that claims it, so one knowledge base serves every placement. */
function openWith(stores: Record<string, object>, names: readonly string[]) {
  const claimed = Object.entries(stores).map(([store, keys]) => [
    store,
    { ...keys, predicates: names.map((name) => `${name}_${store}`) },
  ]);
  return openKnowledgeBase(`${scratch({ 'c.yaml': JSON.stringify({ stores: Object.fromEntries(claimed) }) })}/c.yaml`);
}

async function agreesWithReference(stores: Record<string, object>, numRuns: number) {
  const names = Object.keys(PREDICATES);
  const kb = await openWith(stores, names);
  const placements = fc.tuple(...names.map(() => fc.constantFrom(...Object.keys(stores))));
  let answered = 0;
  const property = fc.asyncProperty(
    facts,
    placements,
    fc.array(queries, { minLength: 6, maxLength: 6 }),
    async (atoms, placement, asked) => {
      const place = ({ name, terms }: Atom) => atomText({ name: `${name}_${placement[names.indexOf(name)]}`, terms });
      const text = atoms.map((atom) => `${place(atom)}.`).join('\n');
      await kb.addAtoms({ text });
      try {
        for (const query of asked) {
          const expected = lines(referenceAnswers(query, atoms));
          answered += Number(expected.length > 0);
          for (const method of METHODS) {
            const { rows } = await kb.ask(queryText(query, place), { method });
            assert.deepEqual(lines(rows), expected, `${method}: ${queryText(query, place)}`);
          }
        }
      } finally {
        await kb.removeAtoms({ text });
      }
    },
  );
  try {
    await fc.assert(property, { seed: 7, numRuns, endOnFailure: true });
  } finally {
    await kb.close();
  }
  assert.ok(answered > numRuns * 2, `only ${answered} queries had answers`);
}

test('every method gives the reference answers under any placement in the embedded stores', () =>
  agreesWithReference(EMBEDDED, 150));

test('every method gives the reference answers with Neo4j among the stores', { skip }, () => {
  const { url, user, password } = neo4j;
  return agreesWithReference({ a: EMBEDDED.a, b: EMBEDDED.b, n: { kind: 'neo4j', url, user, password } }, 25);
});

describe('large joins', async () => {
  const size = MAX_BATCH + 1;
  const kb: KnowledgeBase = await openWith(EMBEDDED, ['left', 'right', 'other']);
  const all = Array.from({ length: size }, (_, i) => i);
  await kb.addAtoms({ text: all.map((i) => `left_a(${i}, k${i}). right_b(k${i}, ${i % 10}).`).join('\n') });
  await kb.addAtoms({ text: 'other_c(3, three).' });
  test.after(() => kb.close());

  test('a batch boundary loses and repeats nothing, and calls grow with batches', async () => {
    for (const count of [0, 1, MAX_BATCH - 1, MAX_BATCH, size]) {
      for (const method of METHODS) {
        const { rows, plan } = await kb.ask(`?(I, R) :- left_a(I, K), right_b(K, R), I < ${count}`, { method });
        assert.deepEqual(lines(rows), lines(all.slice(0, count).map((i) => [i, i % 10])));
        assert.ok(plan.steps.reduce((sum, { calls }) => sum + calls, 0) < 30, plan.text);
      }
    }
  });

  test('a store that owns no predicate of the query is not contacted', async () => {
    const called = new Set<string>();
    const listen = ({ store }: { store: string }) => called.add(store);
    kb.federation.events.on('call', listen);
    await kb.ask('?(K) :- right_b(K, R), other_c(R, three)');
    kb.federation.events.off('call', listen);
    assert.deepEqual([...called].sort(), ['b', 'c']);
  });

  test('a first page stops early', async () => {
    const { rows, plan } = await kb.ask('?(I, K, R) :- left_a(I, K), right_b(K, R), I >= 0', { first: 5 });
    assert.equal(rows.length, 5);
    assert.ok(
      plan.steps.every((step) => step.rows < size / 4),
      plan.text,
    );
  });

  test('the order of atoms in a query does not change its plan', async () => {
    const atoms = ['left_a(I, K)', 'right_b(K, R)', 'other_c(R, three)'];
    const orders = [atoms, atoms.toReversed(), [atoms[1], atoms[0], atoms[2]]];
    const plans = await Promise.all(
      orders.map((order) => kb.ask(`?(I) :- ${order.join(', ')}`, { method: 'BACKTRACK' })),
    );
    for (const { plan } of plans)
      assert.deepEqual(
        plan.steps.flatMap((step) => step.atoms),
        atoms.toReversed(),
      );
  });
});
