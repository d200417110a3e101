import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';
import Database from 'better-sqlite3';
import { openKnowledgeBase } from '../../src/app/open.js';
import { violationQueries } from '../../src/reasoning/index.js';
import { Dependencies } from '../../src/knowledge/dependencies.js';
import { evaluate } from '../../src/query/index.js';
import { scratch } from '../support/scratch.js';
import { theoryOf } from '../support/theory.js';

const VIEWS = {
  code: { sql: 'SELECT id, code FROM item' },
  codeAsText: { sql: 'SELECT id, code FROM item', terms: ['{id}', '"#{code}"'] },
  size: { sql: 'SELECT id, size FROM item' },
  bigSize: { sql: 'SELECT id, size FROM item WHERE size > 1' },
  self: { sql: 'SELECT id FROM item', terms: ['<item/{id}>', '{id}'] },
  sizeCode: { sql: 'SELECT size, code FROM item' },
  otherSize: { sql: 'SELECT id, size FROM other' },
  shared: { sql: 'SELECT id, size FROM item' },
  item: { sql: 'SELECT id FROM item' },
  big: { sql: 'SELECT id FROM item WHERE size > 1' },
};

const folder = scratch({
  'bering.yaml': JSON.stringify({
    stores: {
      own: { kind: 'sqlite', path: 'own.db', predicates: ['shared'] },
      shop: { kind: 'sqlite', path: 'shop.db', readOnly: true, views: VIEWS },
    },
  }),
});
new Database(join(folder, 'shop.db'))
  .exec(
    `CREATE TABLE item (id INTEGER PRIMARY KEY, code INTEGER UNIQUE, size INTEGER);
     INSERT INTO item VALUES (1, 10, 1), (2, 20, 2), (3, 30, 2), (4, NULL, 5), (5, 50, NULL);
     CREATE TABLE other (id INTEGER, size INTEGER);
     INSERT INTO other VALUES (1, 1), (1, 2), (9, 2);`,
  )
  .close();
const kb = await openKnowledgeBase(join(folder, 'bering.yaml'));
after(() => kb.close());
await kb.addAtoms({ text: 'shared(1, 7), shared(8, 8).' });

async function check(declared: string) {
  const transaction = kb.read();
  let calls = 0;
  const count = () => calls++;
  kb.federation.events.on('call', count);
  const broken: string[] = [];
  for await (const { name } of new Dependencies(theoryOf(declared)).breaches(transaction.run, kb.federation))
    broken.push(name);
  kb.federation.events.off('call', count);
  transaction.close();
  return { broken, calls };
}

test('what the views and the keys of a table guarantee is verified with no read', async () => {
  const declared = `
    Y = Z :- size(X, Y), size(X, Z).
    X = Y :- code(X, K), code(Y, K).
    X = Y :- self(X, K), self(Y, K).
    item(X) :- size(X, Y).
    big(X), size(X, Y) :- bigSize(X, Y).`;
  assert.deepEqual(await check(declared), { broken: [], calls: 0 });
});

test('of all keys and inclusions among the views, just those are reported that a scan finds broken', async () => {
  const binary = Object.keys(VIEWS).slice(0, -2);
  const declared = binary
    .flatMap((p) => [
      ...['item', 'big'].flatMap((c) => [`${c}(X) :- ${p}(X, Y).`, `${c}(Y) :- ${p}(X, Y).`, `${p}(X, Y) :- ${c}(X).`]),
      ...binary.flatMap((q) => [
        `${q}(X, Y) :- ${p}(X, Y).`,
        `${q}(X, Z) :- ${p}(X, Y).`,
        `Y = Z :- ${p}(X, Y), ${q}(X, Z).`,
        `X = Y :- ${p}(X, K), ${q}(Y, K).`,
      ]),
    ])
    .join('\n');
  const transaction = kb.read();
  const expected: string[] = [];
  for (const { name, algebra } of violationQueries(theoryOf(declared))) {
    let rows = 0;
    for await (const { size } of evaluate(algebra, { ...transaction.run, method: 'BACKTRACK' })) rows += size;
    if (rows) expected.push(name);
  }
  transaction.close();
  assert.ok(expected.length > 100);
  assert.deepEqual((await check(declared)).broken, expected);
});
