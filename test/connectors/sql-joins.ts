import assert from 'node:assert/strict';
import { variablesOf } from '../../src/logic/index.js';
import { Deadline, tuplesOf, type Store } from '../../src/store/index.js';
import { nativeJoin } from '../support/offers.js';
import { batchOf, collect, sorted } from './conformance.js';
import { answers } from './sql-reference.js';
import { range } from './sql-views.js';

/** Managed joins on skewed data, where the estimates fail and statements overflow. */
export async function assertLargeJoins(store: Store) {
  const facts = new Map([
    [
      'edge',
      range(400).map((i) => (i < 150 ? [`n${i}`, 'hub'] : i < 300 ? ['hub', `n${i}`] : [`n${i - 150}`, `n${i % 7}`])),
    ],
    ['marked', range(100).map((i) => [i ? `n${i * 3}` : 'hub'])],
    ['wide', range(200).map((i) => ['hub', `n${i % 50}`, `n${i % 2 ? i % 50 : i}`, `${i}`])],
  ]);
  await store.write({
    add: [...facts].map(([name, rows]) => batchOf({ name, arity: rows[0]!.length }, rows)),
    remove: [],
  });
  const bodies = [
    'edge X Y, edge Y Z',
    'edge Y Z, edge X Y, marked Y',
    'edge X Y, edge Y Z, edge Z X',
    'marked Y, wide Y A A N, edge X Y',
    'wide hub A B N, edge A Y, edge Y Z, marked Z',
  ];
  for (const body of bodies) {
    const atoms = body.split(', ').map((text) => ({ predicate: text.split(' ')[0]!, terms: text.split(' ').slice(1) }));
    const variables = variablesOf(atoms);
    const all = sorted(answers(atoms, facts).map((found) => variables.map((variable) => found.get(variable)!)));
    assert.ok(all.length, body);
    for (const [known, wanted] of [
      [0, undefined],
      [0, 1],
      [1, 1],
    ] as const) {
      const keys = known ? ['hub', ...range(300).map((i) => `n${i}`)].map((term) => [term]) : [[]];
      const [bound, outputs] = [variables.slice(0, known), variables.slice(known)];
      const batches = nativeJoin(
        store,
        { atoms, bound, keys: tuplesOf(keys, known), outputs, wanted },
        new Deadline(),
      )!;
      assert.deepEqual(await collect(batches, keys), all, `${body} given ${bound}`);
    }
  }
}
