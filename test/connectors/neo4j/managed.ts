import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Deadline, NO_KEYS } from '../../../src/store/index.js';
import { nativeJoin } from '../../support/offers.js';
import { batchOf, collect, lookUp } from '../conformance.js';
import type { TestedServer } from './tested-server.js';

const adding = (name: string, ...rows: string[][]) => ({
  add: [batchOf({ name, arity: rows[0]!.length }, rows)],
  remove: [],
});
const removing = (name: string, ...rows: string[][]) => ({ add: [], remove: adding(name, ...rows).add });

/** These run before anything else writes atoms. */
export function managedTests({ cypher, open }: TestedServer) {
  describe('managed atoms', () => {
    const everything = () =>
      Promise.all([
        cypher('MATCH (n) RETURN labels(n), properties(n) ORDER BY elementId(n)'),
        cypher('MATCH ()-[r]->() RETURN type(r), properties(r) ORDER BY elementId(r)'),
        cypher('SHOW INDEXES YIELD name RETURN name ORDER BY name'),
      ]);

    it('creates nothing until an atom is added', async () => {
      const before = await everything();
      const store = open();
      await store.connect();
      assert.deepEqual(await lookUp(store, { name: 'likes', arity: 2 }), []);
      assert.deepEqual(await store.write(removing('likes', ['a', 'b'])), { added: 0, removed: 0 });
      await assert.rejects(open({ readOnly: true }).write(adding('likes', ['a', 'b'])), /read-only/);
      assert.deepEqual(await everything(), before);
    });

    it('lets several gateways make the first write at once, and counts each atom once', async () => {
      const stores = [open(), open(), open()];
      const watcher = open();
      await watcher.connect();
      const rows = (from: number) => Array.from({ length: 200 }, (_, i) => [`s${from + i}`, 'sharedHub']);
      const counts = await Promise.all(stores.map((store, i) => store.write(adding('shared', ...rows(100 * i)))));
      assert.equal(counts[0]!.added + counts[1]!.added + counts[2]!.added, 400);
      assert.equal((await lookUp(watcher, { name: 'shared', arity: 2 })).length, 400);
      assert.deepEqual(watcher.holdings(), [{ name: 'shared', arity: 2, source: 'managed', atomCount: 400 }]);
    });

    it('gives each of many reads at once its own rows, whichever of them is cancelled', async () => {
      const store = open();
      const predicate = { name: 'crowd', arity: 2 };
      const rowsOf = (key: number) => Array.from({ length: key % 4 }, (_, i) => [`k${key}`, `v${key}_${i}`]);
      await store.write(adding('crowd', ...Array.from({ length: 40 }, (_, key) => rowsOf(key)).flat()));
      const deadlines = Array.from({ length: 30 }, () => new Deadline());
      const reads = deadlines.map(async (deadline, i) => {
        const keys = { size: 2, columns: [[`k${i}`, `k${i + 1}`]] };
        const rows = [];
        for await (const { keyRows, columns } of store.enumerate({ predicate, bound: [0], keys }, deadline))
          rows.push(...keyRows.map((key, row) => [`k${i + key}`, columns[0]![row]]));
        return rows.sort();
      });
      const settled = Promise.allSettled(reads);
      await new Promise(setImmediate);
      deadlines[5]!.cancel();
      const outcomes = (await settled).map((read) => (read.status === 'fulfilled' ? read.value : read.reason.code));
      assert.deepEqual(
        outcomes,
        deadlines.map((_, i) => (i === 5 ? 'CANCELLED' : [...rowsOf(i), ...rowsOf(i + 1)].sort())),
      );
    });

    it("stays apart from the user's nodes, labels and relationships of the same names", async () => {
      await cypher("CREATE (:fan {term: 'ann'})-[:likes {since: 2020}]->(:fan {term: 'bo'})");
      const theirs = () => cypher('MATCH (n:fan) OPTIONAL MATCH (n)-[r]->() RETURN labels(n), properties(n), r.since');
      const before = await theirs();
      const store = open();
      await store.write(adding('likes', ['ann', 'cy']));
      await store.write(adding('fan', ['cy']));
      assert.deepEqual(await store.write(removing('likes', ['ann', 'bo'])), { added: 0, removed: 0 });
      assert.deepEqual(await lookUp(store, { name: 'likes', arity: 2 }), [['ann', 'cy']]);
      assert.deepEqual(await lookUp(store, { name: 'fan', arity: 1 }), [['cy']]);
      assert.deepEqual(await theirs(), before);
    });

    it('is readable in Cypher, with integers as integers, and leaves no node of a removed term', async () => {
      const store = open();
      const rows = [
        ['ada', '9007199254740993'],
        ['bob', '2.5'],
      ];
      await store.write(adding('<http://example.org/score>', ...rows));
      await store.write(adding('between', ['ada', 'bob', 'eve']));
      assert.deepEqual(
        await cypher('MATCH (a)-[:`http://example.org/score`]->(b) RETURN a.term, b.value ORDER BY a.term'),
        [
          ['ada', 9007199254740993n],
          ['bob', 2.5],
        ],
      );
      const left = async () =>
        (await cypher("MATCH (n:BeringTerm) WHERE n.term IN ['ada', '2.5', 'eve'] RETURN n.term")).flat().sort();
      await store.write(removing('<http://example.org/score>', ...rows));
      assert.deepEqual(await left(), ['ada', 'eve']);
      await store.write(removing('between', ['ada', 'bob', 'eve']));
      assert.deepEqual(await left(), []);
    });

    it('streams a join whose rows far outnumber the estimate', async () => {
      const store = open();
      const rows = Array.from({ length: 2000 }, (_, i) => [`m${i}`, i < 600 ? 'crowd' : `alone${i}`]);
      await store.write(adding('member', ...rows));
      const atoms = [
        { predicate: 'member', terms: ['m0', 'G'] },
        { predicate: 'member', terms: ['X', 'G'] },
      ];
      const request = { atoms, bound: [], keys: NO_KEYS, outputs: ['X'], wanted: 5 };
      assert.equal((await collect(nativeJoin(store, request, new Deadline())!)).length, 600);
    });

    it('refuses a format that it does not know, for reading and for writing', async () => {
      const writer = open();
      await writer.connect();
      const setFormat = (format: bigint) =>
        cypher("MATCH (s:BeringCatalog {key: 'store'}) SET s.format = $format", { format });
      await setFormat(2n);
      try {
        await assert.rejects(open().connect(), { code: 'DATA_DAMAGED', message: /format 2/ });
        await assert.rejects(writer.write(adding('likes', ['x', 'y'])), { code: 'DATA_DAMAGED' });
      } finally {
        await setFormat(1n);
      }
    });
  });
}
