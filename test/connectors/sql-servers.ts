/** What PostgreSQL and MySQL must both do. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { afterEach, describe, it } from 'node:test';
import type { ServerConnector } from '../../src/connectors/sql/index.js';
import { Deadline, type Store, type StoreOptions, type ViewDefinition } from '../../src/store/index.js';
import { LOOPBACK, type Server } from '../../stores/server.js';
import { batchOf, conformance, lookUp, sorted, storeOptions } from './conformance.js';
import { assertLargeJoins } from './sql-joins.js';
import type { Bed } from './sql-reference.js';
import { binary, range, unary, view, viewSuite } from './sql-views.js';

export interface ServerUnderTest extends Omit<Bed, 'open'> {
  readonly connector: ServerConnector;
  readonly server: Required<Server>;
  /** Lists the statements that the server is working on, as the column `statement`. */
  readonly activity: string;
}

/** Passes connections to the server until it is frozen, and then swallows all that is sent. */
async function freezer(url: string) {
  const sockets: Socket[] = [];
  const state = { frozen: false };
  const proxy = createServer((near) => {
    const far = connect(Number(new URL(url).port), LOOPBACK);
    sockets.push(near, far);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const)
      from
        .on('data', (data) => state.frozen || to.write(data))
        .on('error', () => undefined)
        .on('close', () => to.destroy());
  }).listen(0, LOOPBACK);
  await once(proxy, 'listening');
  const close = () => sockets.forEach((socket) => socket.destroy(), proxy.close());
  return { state, close, url: url.replace(/:\d+/, `:${(proxy.address() as AddressInfo).port}`) };
}

/** `own` adds the tests of one kind. */
export function serverSuite(under: ServerUnderTest, own: (bed: Bed) => void) {
  const { connector, server } = under;
  const create = (options: Partial<StoreOptions> = {}, settings = {}) =>
    connector.create(
      { url: server.url, user: server.user, password: server.password, ...settings },
      storeOptions(options),
    );
  conformance(create, { batchSizes: [] });

  describe('beyond conformance', () => {
    const stores: Store[] = [];
    const open = async (options: Partial<StoreOptions> = {}, settings = {}) => {
      const store = create(options, settings);
      stores.push(store);
      await store.connect();
      return store;
    };
    afterEach(() => Promise.all(stores.splice(0).map((store) => store.close())));
    const bed = { ...under, open: (views: ViewDefinition[], timeoutMs = 60_000) => open({ views, timeoutMs }) };
    const add = (store: Store, name: string, rows: string[][]) =>
      store.write({ add: [batchOf({ name, arity: rows[0]!.length }, rows)], remove: [] });

    viewSuite(bed, async () => {
      const watcher = create({ views: [view('active', under.activity)] });
      await watcher.connect();
      const statements = await lookUp(watcher, unary('active')).finally(() => watcher.close());
      return statements.filter(([text]) => text!.includes('AS endless')).length;
    });
    own(bed);

    it('joins beyond the size of one statement', async () => assertLargeJoins(await open()));

    it('shares a database with other gateways', async () => {
      const gateways = [await open(), await open(), await open()];
      assert.deepEqual(await gateways[0]!.check(batchOf(binary('shared'), [['t1', 'g1']]), new Deadline()), [false]);
      await Promise.all(
        gateways.map(async (store, g) => {
          for (const i of range(5)) {
            await add(store, 'shared', [
              [`t${i}`, `g${g}`],
              [`t${i}`, 'all'],
            ]);
            await add(store, `own${g}_${i}`, [[`new${g}_${i}`]]);
          }
        }),
      );
      const expected = sorted(range(5).flatMap((i) => ['g0', 'g1', 'g2', 'all'].map((g) => [`t${i}`, g])));
      for (const store of gateways) {
        for (const g of range(3)) assert.deepEqual(await lookUp(store, unary(`own${g}_4`)), [[`new${g}_4`]]);
        assert.deepEqual(await lookUp(store, binary('shared')), expected);
        await store.connect();
        assert.equal(store.holdings().find(({ name }) => name === 'shared')?.atomCount, 20);
      }
    });

    it('keeps the password out of its messages', async () => {
      const password = 'se/cr@t%41';
      const hides = (error: any) =>
        error.code === 'STORE_UNAVAILABLE' && !/cr(@|%40)t/.test(JSON.stringify([error.message, error]));
      await assert.rejects(open({}, { password }), hides);
      const refused = connector.settings.safeParse({ url: `http://user:${password}@host` });
      assert.ok(refused.error && !refused.error.message.includes(password));
    });

    it('times out a server that hangs, and comes back by itself', async () => {
      const { state, url, close } = await freezer(server.url);
      try {
        const store = await open({ timeoutMs: 1500 }, { url });
        await add(store, 'thawed', [['a']]);
        state.frozen = true;
        const calls = [lookUp(store, unary('thawed')), store.connect(), add(store, 'thawed', [['b']])];
        await Promise.all(calls.map((call) => assert.rejects(call, { code: 'STORE_UNAVAILABLE' })));
        state.frozen = false;
        assert.deepEqual(await lookUp(store, unary('thawed')), [['a']]);
      } finally {
        close();
      }
    });

    it('fails while the server is down, and has everything once it is back', async () => {
      const store = await open();
      await add(store, 'kept', [['a']]);
      await server.stop();
      for (const call of [() => lookUp(store, unary('kept')), () => store.connect(), () => add(store, 'kept', [['b']])])
        await assert.rejects(call, { code: 'STORE_UNAVAILABLE', message: /"tested".*: \S/ });
      await server.start();
      assert.deepEqual(await add(store, 'kept', [['a'], ['c']]), { added: 1, removed: 0 });
      assert.deepEqual(await lookUp(store, unary('kept')), [['a'], ['c']]);
    });

    it('refuses a newer format', async () => {
      await under.exec('UPDATE bering_format SET version = 2');
      await assert.rejects(open(), { code: 'STORE_UNAVAILABLE', message: /format version 2/ });
    });
  });
}

/** Each column, given as its type, a value and the term for it, must be read as that term and be found by it. */
export async function assertTypes(
  bed: Bed,
  columns: readonly (readonly [type: string, value: string, term: string])[],
) {
  await bed.exec(
    `CREATE TABLE typed (${columns.map(([type], i) => `c${i} ${type}`)})`,
    `INSERT INTO typed VALUES (${columns.map(([, value]) => value)})`,
  );
  const store = await bed.open(
    columns.flatMap((_, i) => [
      view(`c${i}`, `SELECT c${i} FROM typed`),
      view(`iri${i}`, `SELECT c${i} FROM typed`, `<urn:{c${i}}>`),
    ]),
  );
  const xsd = '^^<http://www.w3.org/2001/XMLSchema#';
  const strays = [
    '1e400',
    '1e-400',
    '1e39',
    '123456789012345678901234',
    '"\\u0000"',
    '"\\ud800"',
    `"2023-02-30"${xsd}date>`,
  ];
  const terms = [...new Set([...columns.map(([, , term]) => term.replace(/\^\^(\w+)$/, `${xsd}$1>`)), ...strays])];
  const iris = (await Promise.all(columns.map((_, i) => lookUp(store, unary(`iri${i}`))))).map(([row]) => row![0]!);
  for (const [i, [type, , short]] of columns.entries()) {
    const term = short.replace(/\^\^(\w+)$/, `${xsd}$1>`);
    assert.deepEqual(await lookUp(store, unary(`c${i}`)), [[term]], type);
    for (const [name, own, all] of [
      [`c${i}`, term, terms],
      [`iri${i}`, iris[i]!, [...new Set(iris)]],
    ] as const) {
      for (const asked of [[own], all]) {
        const present = await store.check(
          batchOf(
            unary(name),
            asked.map((other) => [other]),
          ),
          new Deadline(),
        );
        assert.deepEqual(
          asked.filter((_, at) => present[at]),
          [own],
          type,
        );
      }
    }
  }
}
