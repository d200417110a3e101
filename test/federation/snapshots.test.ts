import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import fc from 'fast-check';
import { Deadline, NO_KEYS, batchAtoms, rowAt, type Matches } from '../../src/store/index.js';
import type { Snapshot } from '../../src/federation/index.js';
import { change, openFederation } from '../support/federation.js';

const federation = await openFederation({ b: ['q'], c: ['r'] });
after(() => federation.close());

const NAMES = ['p', 'q', 'r'];
const atomOf = (text: string) => ({ predicate: text.split(' ')[0]!, terms: text.split(' ').slice(1) });

/** Starts to read a predicate in small batches, so that writes can come between them. */
function startReading(snapshot: Snapshot, name: string) {
  const predicate = { name, arity: 2 };
  const request = { predicate, bound: [], keys: NO_KEYS, wanted: 2 };
  const stream = snapshot.owners(predicate)[0]?.enumerate(request, new Deadline())[Symbol.asyncIterator]();
  const found: string[] = [];
  const step = async () => {
    const next = await stream?.next();
    if (!next || next.done) return false;
    const { size, columns } = next.value as Matches;
    for (let row = 0; row < size; row++) found.push([name, ...rowAt(columns, row)].join(' '));
    return true;
  };
  const finish = async () => {
    while (await step());
    return found.sort();
  };
  return { step, finish };
}

test('a snapshot shows the atoms of its moment, whatever is written while it is read', async () => {
  const term = fc.constantFrom('a', 'b', 'c', 'd');
  const atom = fc.tuple(fc.constantFrom(...NAMES), term, term).map((parts) => parts.join(' '));
  const action = fc.oneof(
    fc.record({ add: fc.array(atom, { maxLength: 12 }), remove: fc.array(atom, { maxLength: 12 }) }),
    fc.record({ open: fc.constantFrom(...NAMES) }),
    fc.record({ advance: fc.nat() }),
  );
  const model = new Set<string>();
  const property = fc.asyncProperty(
    fc.array(action, { minLength: 10, maxLength: 20 }),
    atom,
    async (actions, probe) => {
      const reads = [];
      for (const action of actions) {
        if ('open' in action) {
          const snapshot = federation.snapshot();
          reads.push({ snapshot, name: action.open, atoms: new Set(model), ...startReading(snapshot, action.open) });
        } else if ('advance' in action) await reads[action.advance % reads.length]?.step();
        else {
          const remove = action.remove.filter((text) => !action.add.includes(text));
          await change(federation, action.add.map(atomOf), remove.map(atomOf));
          for (const text of remove) model.delete(text);
          for (const text of action.add) model.add(text);
        }
      }
      const [probed] = batchAtoms([atomOf(probe)]);
      for (const { snapshot, name, atoms, finish } of reads) {
        assert.deepEqual(await finish(), [...atoms].filter((text) => text.startsWith(name)).sort());
        const holds = await snapshot.owners(probed!.predicate)[0]?.check(probed!, new Deadline());
        assert.equal(holds?.[0] ?? false, atoms.has(probe));
        snapshot.release();
      }
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 40 });
});

test('a removal does not wait for a reader that has paused in a large predicate', async () => {
  const atoms = Array.from({ length: 20_000 }, (_, i) => atomOf(`wide n${i} x`));
  await change(federation, atoms);
  const snapshot = federation.snapshot();
  const reading = startReading(snapshot, 'wide');
  await reading.step();
  await change(federation, [], atoms);
  assert.equal((await reading.finish()).length, atoms.length);
  snapshot.release();
});

test('a write that waits behind a slow one gives up at its deadline, and is never made', async () => {
  let release!: () => void;
  const gate = new Promise<void>((resolve) => (release = resolve));
  const slow = federation.writer.exclusively(() => gate);
  let wasPrepared = false;
  const prepare = async () => ((wasPrepared = true), { add: [], remove: [] });
  await assert.rejects(
    federation.writer.change(prepare, async () => undefined, new Deadline(20)),
    { code: 'LIMIT_EXCEEDED' },
  );
  release();
  await slow;
  await federation.writer.exclusively(async () => undefined);
  assert.equal(wasPrepared, false);
});
