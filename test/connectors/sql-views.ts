import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Deadline, MAX_BATCH, NO_KEYS } from '../../src/store/index.js';
import { joinNotes, nativeJoin } from '../support/offers.js';
import { batchOf, collect, lookUp, sorted } from './conformance.js';
import { assertViewsMatchReference, type Bed } from './sql-reference.js';

export const view = (name: string, query: string, ...terms: string[]) => ({
  name,
  query,
  terms: terms.length ? terms : undefined,
});
export const unary = (name: string) => ({ name, arity: 1 });
export const binary = (name: string) => ({ name, arity: 2 });
export const range = (length: number) => Array.from({ length }, (_, i) => i);

const BIG = 2 * MAX_BATCH + 500;
/** Gives one row, after a hundred thousand million steps. */
export const ENDLESS =
  'SELECT sum(a.id % 7 + b.id % 5 + c.id % 3) AS endless FROM big a, big b, big c WHERE c.id < 100';

export async function eventually(condition: () => boolean | Promise<boolean>, what: string) {
  for (let tries = 0; !(await condition()); tries++) {
    assert.ok(tries < 600, what);
    await sleep(50);
  }
}

/** `running` counts the ENDLESS queries that are at work. */
export function viewSuite(bed: Bed, running: () => Promise<number>) {
  describe('views', () => {
    before(() =>
      bed.exec(
        'CREATE TABLE big (id INTEGER PRIMARY KEY, part INTEGER)',
        `INSERT INTO big VALUES ${range(BIG).map((i) => `(${i}, ${i % 3})`)}`,
        'CREATE TABLE line (bill INTEGER, item VARCHAR(20), amount INTEGER, code VARCHAR(20), PRIMARY KEY (bill, item))',
        "INSERT INTO line VALUES (1, 'a/b', 0, '1'), (1, 'é c', 5, '007'), (2, 'a/b', NULL, 'x'), (3, '', 5, NULL)",
      ),
    );
    const line = '<urn:line/{bill}/{item}>';

    for (const seed of [1, 2]) it(`agree with a plain reference (${seed})`, () => assertViewsMatchReference(bed, seed));

    it('read live data, and give no atom for NULL and none twice', async () => {
      await bed.exec('CREATE TABLE live (a INTEGER, b INTEGER)', 'INSERT INTO live VALUES (0, 0), (0, 0), (1, NULL)');
      const store = await bed.open([
        view('<urn:live>', 'SELECT * FROM live;'),
        view('some', 'SELECT * FROM live', '{a}'),
      ]);
      assert.deepEqual(await lookUp(store, binary('<urn:live>')), [['0', '0']]);
      assert.deepEqual(await lookUp(store, unary('some')), [['0'], ['1']]);
      await bed.exec('UPDATE live SET b = 7 WHERE a = 1');
      assert.deepEqual(await lookUp(store, binary('<urn:live>'), [0], [['1'], ['2']]), [['1', '7']]);
      assert.equal(store.holdings().find(({ name }) => name === 'some')?.source, 'view');
    });

    it('find composite keys through one encoding of IRIs', async () => {
      const store = await bed.open([view('amount', 'SELECT bill, item, amount FROM line', line, '{amount}')]);
      const rows = [
        ['<urn:line/1/a%2Fb>', '0'],
        ['<urn:line/1/é%20c>', '5'],
        ['<urn:line/3/>', '5'],
      ];
      const misses = ['1/a/b', '1/a%2fb', '01/a%2Fb', '1/A%2FB', '2/a%2Fb', 'x/%', '1'].map(
        (end) => `<urn:line/${end}>`,
      );
      const keys = [...misses, ...rows.map(([key]) => key!), '"1"', '_:u'].map((key) => [key]);
      assert.deepEqual(await lookUp(store, binary('amount'), [0], keys), rows);
    });

    it('keep text and numbers apart unless a term casts', async () => {
      const query = 'SELECT code FROM line';
      const store = await bed.open([view('code', query), view('cast', query, '{code}^^xsd:integer')]);
      const asked = [['1'], ['"1"'], ['7'], ['"x"']];
      const check = (name: string) => store.check(batchOf(unary(name), asked), new Deadline());
      assert.deepEqual(await check('code'), [false, true, false, true]);
      assert.deepEqual(await check('cast'), [true, false, true, true]);
    });

    it('take any number of keys, and give large results once, in batches', async () => {
      const queries = { big: 'SELECT id, part FROM big', computed: 'SELECT id, part + 0 AS part FROM big' };
      const store = await bed.open(Object.entries(queries).map(([name, query]) => view(name, query)));
      const rows = range(BIG).map((i) => [`${i}`, `${i % 3}`]);
      for (const name of Object.keys(queries)) {
        for (const count of [0, 1, 4, 5, MAX_BATCH / 2 - 1, MAX_BATCH / 2, MAX_BATCH / 2 + 1]) {
          const keys = range(count).map((i) => [`${i}`]);
          assert.deepEqual(await lookUp(store, binary(name), [0], keys), sorted(rows.slice(0, count)));
        }
        assert.deepEqual(await lookUp(store, binary(name), [], [[]], { wanted: 10 }), sorted(rows));
        const scan = { predicate: binary(name), bound: [], keys: NO_KEYS };
        for await (const { size } of store.enumerate({ ...scan, wanted: 10 }, new Deadline())) {
          assert.equal(size, 10);
          break;
        }
        // One request reads two cursors at once, and leaves the inner one early.
        const deadline = new Deadline();
        let outer = 0;
        for await (const { size } of store.enumerate(scan, deadline)) {
          let inner = 0;
          if (outer > MAX_BATCH && outer < MAX_BATCH + 5000)
            for await (const batch of store.enumerate(scan, deadline)) if ((inner += batch.size) > MAX_BATCH) break;
          outer += size;
        }
        assert.equal(outer, BIG);
      }
      const filters = [{ position: 0, operator: '<', value: '3' }] as const;
      assert.ok((await lookUp(store, binary('big'), [], [[]], { filters })).length <= 4, 'the filter was not sent');
      assert.equal(store.bid(binary('big'), [0])!.rows, 1);
      assert.ok(store.bid(binary('big'), [1])!.rows > 1000);
    });

    it('read one row once for atoms that share its key, and only then', async () => {
      const store = await bed.open([
        view('amount', 'SELECT bill, item, amount FROM line', line, '{amount}'),
        view('code', "SELECT item, code, bill FROM line WHERE code <> '1'", line, '{code}'),
        view('billed', 'SELECT bill, amount FROM line'),
        view('coded', 'SELECT bill, code FROM line'),
      ]);
      const join = async (left: string, right: string) => {
        const atoms = [left, right].map((predicate, i) => ({ predicate, terms: ['L', `V${i}`] }));
        const batches = nativeJoin(store, { atoms, bound: [], keys: NO_KEYS, outputs: ['V0', 'V1'] }, new Deadline())!;
        return { rows: await collect(batches), notes: joinNotes(store, atoms) };
      };
      const merged = await join('amount', 'code');
      assert.deepEqual(merged.rows, [['5', '"007"']]);
      assert.match(merged.notes.join(), /one read of line for amount\(L, V0\), code\(L, V1\)/);
      const apart = await join('billed', 'coded');
      assert.deepEqual([apart.rows.length, apart.notes], [4, []]);
    });

    it('take required columns as parameters', async () => {
      const query = "SELECT CAST(:low AS INTEGER) AS low, bill FROM line WHERE amount >= :low AND item <> ':low'";
      const store = await bed.open([{ ...view('over', query), requires: ['low'] }]);
      assert.equal(store.bid(binary('over'), [1]), undefined);
      assert.ok(store.bid(binary('over'), [0]));
      const found = await lookUp(store, binary('over'), [0], [['-1'], ['5'], ['6'], ['"\'; --"'], ['name']]);
      assert.deepEqual(found.map(String), ['-1,1', '-1,3', '5,1', '5,3']);
      await assert.rejects(lookUp(store, binary('over')), { code: 'BAD_INPUT', message: /needs a value for low/ });
    });

    it('name store and view for a mistake, and never write', async () => {
      const mistakes = [
        view('bad', 'SELECT nothing_here FROM line'),
        view('bad', 'SELECT * FROM nowhere'),
        view('bad', 'SELEC 1'),
        view('bad', ' -- nothing'),
        view('bad', 'SELECT bill FROM line WHERE bill = :unlisted'),
        view('bad', 'SELECT bill, amount AS bill FROM line'),
        view('bad', 'SELECT bill FROM line', '{bil}'),
        view('bad', 'DELETE FROM line'),
        view('bad', 'DELETE FROM line RETURNING bill'),
        view('bad', 'SELECT 1; DELETE FROM line'),
        view('bad', 'SELECT 1) x, (SELECT 2'),
      ];
      for (const mistake of mistakes)
        await assert.rejects(
          bed.open([mistake]),
          { code: 'BAD_INPUT', message: /View bad of store "tested"/ },
          mistake.query,
        );
      const store = await bed.open([view('bill', 'SELECT bill FROM line')]);
      await assert.rejects(store.write({ add: [batchOf(unary('bill'), [['9']])], remove: [] }), { code: 'BAD_INPUT' });
      assert.equal((await lookUp(store, unary('bill'))).length, 3);
    });

    it('serve others during a heavy query, and really stop it', async () => {
      const views = [view('endless', ENDLESS), view('light', 'SELECT bill + 1 AS next FROM line')];
      const store = await bed.open(views);
      const scan = { predicate: unary('endless'), bound: [], keys: NO_KEYS };
      const deadline = new Deadline();
      const heavy = assert.rejects(collect(store.enumerate(scan, deadline)), { code: 'CANCELLED' });
      await eventually(async () => (await running()) === 1, 'the query did not start');
      assert.equal((await lookUp(store, unary('light'))).length, 3);
      deadline.cancel();
      await heavy;
      await eventually(async () => !(await running()), 'the query runs on after it was cancelled');

      await assert.rejects(collect(store.enumerate(scan, new Deadline(300))), { code: 'LIMIT_EXCEEDED' });
      const impatient = await bed.open(views, 2000);
      await assert.rejects(lookUp(impatient, unary('endless')), {
        code: 'STORE_UNAVAILABLE',
        message: /storeTimeoutMs/,
      });
      await eventually(async () => !(await running()), 'the query runs on after its time-out');
      assert.equal((await lookUp(store, unary('light'))).length, 3);
    });
  });
}
