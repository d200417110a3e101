import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { openKnowledgeBase } from '../../src/index.js';
import { onTrial } from '../../src/query/backtrack/index.js';
import { batchOf } from '../../src/query/batch.js';
import { RowSet } from '../../src/query/row-set.js';
import { Deadline, rowAt } from '../../src/store/index.js';
import { scratch } from '../support/scratch.js';

test('a row set keeps the first of equal rows, at any width', () => {
  const batches = fc.array(
    fc.array(fc.array(fc.constantFrom('a', 'b', '1', null), { minLength: 4, maxLength: 4 }), { maxLength: 60 }),
  );
  const property = fc.property(fc.integer({ min: 0, max: 4 }), batches, (width, lists) => {
    const [set, seen] = [new RowSet(), new Set<string>()];
    for (const list of lists) {
      const rows = list.map((row) => row.slice(0, width));
      const { size, columns } = set.addNew(batchOf(['A', 'B', 'C', 'D'].slice(0, width), rows));
      const expected = rows.filter((row) => seen.size < seen.add(JSON.stringify(row)).size);
      assert.deepEqual(
        Array.from({ length: size }, (_, row) => rowAt(columns, row)),
        expected,
      );
    }
  });
  fc.assert(property, { seed: 5 });
});

test('a plan that overruns gives none of its rows, and one that has given rows is left to finish', async () => {
  async function* rowsOf(name: string, pace?: Deadline) {
    yield batchOf(['X'], [[`${name}1`]]);
    await pace?.pause();
    yield batchOf(['X'], [[`${name}2`]]);
  }
  async function outcome(wanted?: number) {
    const found = [];
    const limits = { allowedMs: -1, wanted, deadline: new Deadline() };
    for await (const { columns } of onTrial(
      (pace) => rowsOf('tried', pace),
      () => rowsOf('other'),
      limits,
    ))
      found.push(...columns[0]!);
    return found;
  }
  assert.deepEqual(await outcome(), ['other1', 'other2']);
  assert.deepEqual(await outcome(1), ['tried1', 'tried2']);
});

test('AUTO never walks the 100 million paths through a hub to find one triangle', async () => {
  const kb = await openKnowledgeBase(`${scratch({ 'c.yaml': 'stores: { a: { kind: sqlite, path: a.db } }' })}/c.yaml`);
  const spokes = Array.from({ length: 10_000 }, (_, i) => `edge(i${i}, hub). edge(hub, o${i}).`);
  await kb.addAtoms({ text: `${spokes.join(' ')} edge(i7, o9).` });
  for (const first of [undefined, 5, undefined, undefined]) {
    const { rows, plan } = await kb.ask('?(A, B, C) :- edge(A, B), edge(B, C), edge(A, C)', { first });
    assert.deepEqual(rows, [['i7', 'hub', 'o9']]);
    assert.ok(
      plan.steps.every((step) => step.rows < 20_000_000),
      plan.text,
    );
  }
  await kb.close();
});
