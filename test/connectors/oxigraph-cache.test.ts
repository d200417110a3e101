import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { connector } from '../../src/connectors/oxigraph/index.js';
import { Deadline, NO_KEYS, rowAt, tuplesOf, type Store } from '../../src/store/index.js';
import { scratch } from '../support/scratch.js';
import { batchOf, storeOptions } from './conformance.js';

const p = { name: 'p', arity: 3 };
const TERMS = Array.from({ length: 16 }, (_, i) => [`n${i}`, `"é\\n${i}"`, `${i}`][i % 3]!);
const row = fc.array(fc.constantFrom(...TERMS), { minLength: 3, maxLength: 3 });
const distinct = (rows: string[][]) => [...new Map(rows.map((terms) => [terms.join(), terms])).values()];
const isCached = (store: Store) => store.bid(p, [])!.joinMarkup !== undefined;

async function read(store: Store, bound: number[], keys: string[][]) {
  const found: string[] = [];
  const request = { predicate: p, bound, keys: bound.length ? tuplesOf(keys, bound.length) : NO_KEYS, wanted: 3 };
  for await (const { keyRows, columns } of store.enumerate(request, new Deadline()))
    keyRows.forEach((key, i) => found.push([key, ...rowAt(columns, i)].join()));
  return found.sort();
}

async function filled(cacheMb: number) {
  const store = connector.create({ path: scratch(), cacheMb }, storeOptions());
  const rows = distinct(fc.sample(row, { seed: 1, numRuns: 2500 }));
  await store.write({ add: [batchOf(p, rows)], remove: [] });
  return { store, stated: new Map(rows.map((terms) => [terms.join(), terms])) };
}

test('the read cache follows writes made while it fills and after', async () => {
  const { store, stated } = await filled(64);
  const rows = fc.array(row, { maxLength: 30 });
  const steps = fc.sample(fc.tuple(rows, rows, fc.subarray([0, 1, 2], { maxLength: 2 })), { seed: 2, numRuns: 80 });
  const phases = new Set<boolean>();
  for (const [add, doomed, bound] of steps) {
    const remove = doomed.filter((terms) => !add.some((other) => other.join() === terms.join()));
    await store.write({ add: [batchOf(p, add)], remove: [batchOf(p, remove)] });
    for (const terms of remove) stated.delete(terms.join());
    for (const terms of add) stated.set(terms.join(), terms);
    phases.add(isCached(store));
    const keys = bound.length ? distinct([...add, ...remove].map((terms) => bound.map((at) => terms[at]!))) : [[]];
    const expected = keys.flatMap((key, k) =>
      [...stated.values()]
        .filter((terms) => bound.every((at, i) => terms[at] === key[i]))
        .map((terms) => [k, ...terms.filter((_, at) => !bound.includes(at))].join()),
    );
    assert.deepEqual(await read(store, bound, keys), expected.sort());
    assert.deepEqual(
      await store.check(batchOf(p, doomed), new Deadline()),
      doomed.map((terms) => stated.has(terms.join())),
    );
  }
  assert.deepEqual([...phases], [false, true]);
  await store.close();
});

test('a table that does not fit the read cache stays out of it', async () => {
  const { store, stated } = await filled(0.01);
  for (let scan = 0; scan < 6; scan++) assert.equal((await read(store, [], [])).length, stated.size);
  for (let turn = 0; turn < 10; turn++) await setImmediate();
  assert.equal(isCached(store), false);
  await store.close();
});
