import assert from 'node:assert/strict';
import { describe, test, type TestContext } from 'node:test';
import { checkup } from '../../src/knowledge/index.js';
import type { Server } from '../../stores/server.js';
import { until } from '../faults/workload.js';
import { isReady, refused, rows } from '../safety/asking.js';
import { startRelay } from '../safety/relay.js';
import { scratch } from '../support/scratch.js';
import { newMysql, newPostgres, postgresClient, type Login } from './databases.js';
import { serve, withLogin } from './project.js';
import { shopSchema, writingTables } from './tables.js';
import { writingEachType } from './types.js';

/** Items are rows of the server, and their notes are atoms in SQLite. */
function itemProject(kind: string, { url, user, password }: Login) {
  const views = {
    item: { sql: 'SELECT id FROM item', terms: ['<urn:item:{id}>'] },
    stock: { sql: 'SELECT id, stock FROM item', terms: ['<urn:item:{id}>', '{stock}'] },
  };
  const stores = {
    local: { kind: 'sqlite', path: 'local.db' },
    shop: { kind, url, user, password, writable: true, views },
  };
  return scratch({
    'bering.yaml': JSON.stringify({ schema: 'schema.graphql', stores }),
    'schema.graphql': `type Item @class(predicate: "item") {
      id: ID! stock: Int @property(predicate: "stock") note: String @property(predicate: "note") }`,
  });
}

async function start(t: TestContext, folder: string) {
  const gateway = await serve(folder);
  t.after(gateway.close);
  return gateway;
}

const create = (id: number, set: string) => `mutation { createItem(id: "urn:item:${id}", set: { ${set} }) { id } }`;

async function errorsOfCheck({ kb }: Awaited<ReturnType<typeof serve>>) {
  const texts = [];
  for await (const { level, text } of checkup(kb)) if (level === 'error') texts.push(text);
  return texts.join('\n');
}

export function postgresRows(server: Server) {
  writingTables('PostgreSQL', async () => {
    const database = await newPostgres(server, 'shop');
    await database.run(shopSchema('postgres'));
    return { ...database, source: withLogin(database) };
  });

  writingEachType(async () => {
    const database = await newPostgres(server, 'types');
    await database.run("CREATE TYPE mood AS ENUM ('sad', 'very glad')");
    return database;
  }, [
    ['mood', 'VERY_GLAD', 'VERY_GLAD'],
    ['int[]', '[3, 1, 3]', [3, 1, 3]],
    ['bigint[]', '["9007199254740993"]', ['9007199254740993']],
    ['text[]', String.raw`["a,\"b\"}", "NULL", "\\\n", null]`, ['a,"b"}', 'NULL', '\\\n', null]],
    ['date[]', '["2024-02-29"]', ['2024-02-29']],
    ['jsonb', '{ a: [1, "x"] }', { a: [1, 'x'] }],
    ['interval', '"P1Y2DT3H"', 'P1Y2DT3H'],
    ['money', '"12.5"', '12.5'],
    ['char(4)', '"ab"', 'ab'],
    ['time', '"01:02:03"', '01:02:03'],
    ['bytea', '"00FF"', '00FF'],
  ]);

  describe('rows of PostgreSQL beside managed atoms', () => {
    async function items(name: string) {
      const database = await newPostgres(server, name);
      await database.run('CREATE TABLE item (id int PRIMARY KEY, stock int UNIQUE DEFERRABLE INITIALLY DEFERRED)');
      return database;
    }

    for (const isDelivered of [false, true])
      test(`a commit that is ${isDelivered ? 'unconfirmed' : 'lost'} decides on the atoms, also after a restart`, async (t) => {
        const database = await items(`doubt_${isDelivered}`);
        const relay = await startRelay(database.url);
        const folder = itemProject('postgres', { ...database, url: relay.url });
        let gateway = await start(t, folder);
        await gateway.send(create(1, 'note: "first"'));
        relay.failAt('COMMIT\0', isDelivered);
        assert.match(
          refused(await gateway.send(create(2, 'note: "second"')), { code: 'WRITE_PENDING' }),
          /whole or not at all/,
        );
        await gateway.close();
        gateway = await start(t, folder);
        assert.deepEqual(
          [gateway.kb.pending()[0]!.state, await rows(gateway, '?(N) :- note(I, N)')],
          ['in doubt', ['"first"']],
        );
        await assert.rejects(gateway.kb.abandonPending(), /cannot be abandoned/);
        relay.set('up');
        await until('it is ready', () => isReady(gateway));
        const expected = isDelivered ? 2 : 1;
        assert.equal((await database.run('SELECT * FROM item')).length, expected);
        assert.equal(gateway.kb.stores()[0]!.atomCount, expected);
        assert.equal((await rows(gateway, '?(N) :- item(I), note(I, N)')).length, expected);
      });

    test('a refusal at the commit itself undoes the atoms, and a role without rights is told why', async (t) => {
      const database = await items('deferred');
      await database.run(`CREATE ROLE clerk LOGIN PASSWORD 'secret'; GRANT SELECT, INSERT, UPDATE ON item TO clerk;
        REVOKE CREATE ON SCHEMA public FROM PUBLIC`);
      const gateway = await start(t, itemProject('postgres', { url: database.url, user: 'clerk', password: 'secret' }));
      assert.match(await errorsOfCheck(gateway), /^[^\n]*cannot delete from item.*permission denied[^\n]*$/);
      assert.equal((await gateway.send(create(1, 'stock: 1'))).errors, undefined);
      const mixed = create(2, 'stock: 1, note: "lost"');
      assert.match(refused(await gateway.send(mixed), { code: 'BAD_INPUT' }), /CREATE TABLE bering_commits/);
      await database.run('GRANT CREATE ON SCHEMA public TO clerk');
      refused(await gateway.send(mixed), { code: 'CONSTRAINT_VIOLATED', constraint: 'item_stock_key' });
      assert.deepEqual([gateway.kb.stores()[0]!.atomCount, gateway.kb.pending()], [0, []]);
    });

    test('a condition sees what another client has just committed', async (t) => {
      const database = await items('contended');
      const gateway = await start(t, itemProject('postgres', database));
      await gateway.send(create(1, 'stock: 1'));
      const other = await postgresClient(database);
      t.after(() => other.end());
      await other.query('BEGIN; UPDATE item SET stock = 0');
      const late = gateway.send(
        'mutation { updateItem(id: "urn:item:1", where: { stock: { gte: 1 } }, increment: { stock: -1 }) { id } }',
      );
      await until(
        'it waits for the row',
        async () => (await database.run('SELECT 1 FROM pg_locks WHERE NOT granted')).length,
      );
      await other.query('COMMIT');
      refused(await late, { code: 'CONFLICT' });
    });
  });
}

export function mysqlRows(server: Server, name: string) {
  writingTables(name, async () => {
    const database = await newMysql(server, 'shop');
    await database.run(shopSchema('mysql'));
    return { ...database, source: withLogin(database) };
  });

  writingEachType(
    () => newMysql(server, 'types'),
    [
      ["enum('sad', 'very glad')", 'VERY_GLAD', 'VERY_GLAD'],
      ['boolean', 'true', true],
      ['json', '{ a: [1, "x"] }', { a: [1, 'x'] }],
      ['time', '"09:30:00"', '09:30:00'],
      ['varbinary(4)', '"00FF"', '00FF'],
    ],
  );

  test('a table that cannot roll back is not written', async (t) => {
    const database = await newMysql(server, 'unsafe');
    await database.run('CREATE TABLE item (id int PRIMARY KEY, stock int) ENGINE = MyISAM');
    const gateway = await start(t, itemProject('mysql', database));
    assert.match(refused(await gateway.send(create(1, 'stock: 1')), { code: 'BAD_INPUT' }), /MyISAM/);
    assert.match(await errorsOfCheck(gateway), /MyISAM/);
    assert.deepEqual(await database.run('SELECT * FROM item'), []);
  });
}
