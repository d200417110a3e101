import assert from 'node:assert/strict';
import { describe, test, type TestContext } from 'node:test';
import { checkup } from '../../src/knowledge/index.js';
import type { Server } from '../../stores/server.js';
import { until } from '../faults/workload.js';
import { add, dataOf, facts, isReady, mutate, refused, remove, rows } from '../safety/asking.js';
import { startRelay } from '../safety/relay.js';
import { bering } from '../support/cli.js';
import { ADMIN_TOKEN, startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { newMysql, newPostgres, type Login } from './databases.js';

const REFUSED = { code: 'BAD_INPUT', store: 'remote' };

function project(kind: string, { url, user, password }: Login, rest: object = {}) {
  const stores = {
    local: { kind: 'sqlite', path: 'local.db' },
    triples: { kind: 'oxigraph', path: 'triples', predicates: ['q'] },
    remote: { kind, url, user, password, predicates: ['r'] },
  };
  return scratch({ 'bering.yaml': JSON.stringify({ stores, ...rest }) });
}

async function start(t: TestContext, folder: string) {
  const gateway = await startGateway(folder);
  t.after(gateway.close);
  return gateway;
}

const everywhere = (term: string) => `p(${term}). q(${term}). r(${term}).`;
const pending = async (gateway: TestGateway) =>
  (await gateway.data('{ pending { id state stores predicates added removed problem } }', {}, { admin: true })).pending;

/** How many atoms of p, q and r a query sees, or the stores really hold. */
const seen = async (gateway: TestGateway, names = 'pqr') =>
  (await Promise.all([...names].map(async (name) => (await rows(gateway, `?(X) :- ${name}(X)`)).length))).join();
const held = ({ kb }: TestGateway) =>
  kb
    .stores()
    .map(({ atomCount }) => atomCount)
    .join();

async function errorsOfCheck({ kb }: TestGateway) {
  const texts = [];
  for await (const { level, text } of checkup(kb)) if (level === 'error') texts.push(text);
  return texts.join('\n');
}

export function postgresRefusals(server: Server) {
  describe('a PostgreSQL that refuses', () => {
    async function withRole(name: string) {
      const database = await newPostgres(server, name);
      await database.run(`CREATE ROLE ${name} LOGIN PASSWORD 'secret'; REVOKE CREATE ON SCHEMA public FROM PUBLIC`);
      return { database, login: { url: database.url, user: name, password: 'secret' } };
    }

    test('a role without a right: check says so, the change is undone, and later ones are made', async (t) => {
      const { database, login } = await withRole('rights');
      const gateway = await start(t, project('postgres', login));
      assert.match(await errorsOfCheck(gateway), /remote will be refused.*create tables.*permission denied/);
      assert.match(
        refused(await mutate(gateway, 'addAtoms', everywhere('a')), REFUSED),
        /permission denied for schema/,
      );
      assert.deepEqual([held(gateway), await pending(gateway), await isReady(gateway)], ['0,0,0', [], true]);
      await database.run('GRANT CREATE ON SCHEMA public TO rights');
      await add(gateway, everywhere('a'));
      assert.equal(await errorsOfCheck(gateway), '');

      await database.run('REVOKE INSERT ON ALL TABLES IN SCHEMA public FROM rights');
      assert.match(await errorsOfCheck(gateway), /insert atoms/);
      const replies = await Promise.all(
        Array.from({ length: 12 }, (_, i) =>
          mutate(gateway, 'addAtoms', i % 4 ? `p(n${i}). q(n${i}).` : everywhere(`n${i}`)),
        ),
      );
      assert.deepEqual(
        replies.map(({ errors }) => errors?.[0].extensions.code),
        replies.map((_, i) => (i % 4 ? undefined : 'BAD_INPUT')),
      );
      await database.run('REVOKE DELETE ON ALL TABLES IN SCHEMA public FROM rights');
      refused(await mutate(gateway, 'removeAtoms', everywhere('a')), REFUSED);
      assert.deepEqual([held(gateway), await seen(gateway)], ['10,10,1', '10,10,1']);
    });

    test('text that its encoding lacks', async (t) => {
      const database = await newPostgres(server, 'latin', "ENCODING 'LATIN1' TEMPLATE template0");
      const gateway = await start(t, project('postgres', database));
      assert.match(refused(await mutate(gateway, 'addAtoms', everywhere('"5 €"')), REFUSED), /LATIN1/);
      await add(gateway, everywhere('"5 £"'));
      assert.equal(held(gateway), '1,1,1');
    });

    test('a refusal that comes only after an outage and a restart is undone by itself', async (t) => {
      const { database, login } = await withRole('late');
      await database.run('GRANT CREATE ON SCHEMA public TO late');
      const relay = await startRelay(login.url);
      const folder = project('postgres', { ...login, url: relay.url });
      const first = await start(t, folder);
      await add(first, everywhere('old'));
      relay.failAt('COMMIT\0');
      refused(await mutate(first, 'addAtoms', everywhere('new')), { code: 'WRITE_PENDING' });
      await first.close();
      await database.run('REVOKE INSERT ON ALL TABLES IN SCHEMA public FROM late');
      relay.set('up');
      const gateway = await start(t, folder);
      assert.deepEqual([held(gateway), await pending(gateway)], ['1,1,1', []]);
      await remove(gateway, 'p(old).');
    });

    for (const isDelivered of [false, true])
      test(`a pending change that the store ${isDelivered ? 'has' : 'lacks'} holds up only its dependants, and can be abandoned`, async (t) => {
        const relay = await startRelay((await newPostgres(server, `pending_${isDelivered}`)).url);
        const folder = project('postgres', { ...server, url: relay.url } as Login);
        let gateway = await start(t, folder);
        dataOf(await mutate(gateway, 'addRules', '! :- p(X), banned(X).'));
        await add(gateway, everywhere('old'));
        relay.failAt('COMMIT\0', isDelivered);
        refused(await mutate(gateway, 'addAtoms', everywhere('new')), { code: 'WRITE_PENDING' });
        const [{ id, problem, ...change }] = await pending(gateway);
        assert.deepEqual(change, {
          ...{ state: 'COMPLETING', stores: ['remote'], predicates: ['p/1', 'q/1', 'r/1'] },
          ...{ added: 3, removed: 0 },
        });
        assert.match(problem, /remote/);
        assert.deepEqual((await gateway.data('{ stores { writePending } }')).stores.at(-1), { writePending: true });
        for (const query of ['{ pending { id } }', 'mutation { abandonPending { id } }'])
          refused(await gateway.request(query), { code: 'UNAUTHENTICATED' });

        await add(gateway, 'p(other). q(other). banned(third).');
        for (const text of ['banned(new).', 'q(new).'])
          assert.match(
            refused(await mutate(gateway, 'addAtoms', text), { code: 'STORE_UNAVAILABLE' }),
            /earlier change/,
          );
        assert.equal(await seen(gateway, 'pq'), '2,2');

        if (isDelivered) {
          const { stdout } = await bering(folder, ['pending', '--abandon'], { BERING_ADMIN_TOKEN: ADMIN_TOKEN });
          assert.match(stdout, new RegExp(`Abandoned change ${id}.*\n.*undoing, and waits for remote`));
        } else await gateway.data('mutation ($id: ID) { abandonPending(id: $id) { id } }', { id }, { admin: true });
        await add(gateway, 'banned(new). q(new).');
        await gateway.close();
        gateway = await start(t, folder);
        assert.equal((await pending(gateway))[0].state, 'UNDOING');
        relay.set('up');
        await until('it is ready', () => isReady(gateway));
        assert.deepEqual([await seen(gateway), held(gateway)], ['2,3,1', '4,3,1']);
      });

    test('one change with more predicates than it has locks for tables', async (t) => {
      const gateway = await start(
        t,
        project('postgres', await newPostgres(server, 'many'), { defaultStore: 'remote' }),
      );
      const terms = ['a', 'a, b', 'a, b, c', 'a, b, c, d'];
      assert.equal(
        (
          await add(
            gateway,
            facts(3000, (i) => `p${i}(${terms[i % 4]})`),
          )
        ).added,
        3000,
      );
      await add(gateway, 'p2998(x, b, z). p2999(x, b, c, w).');
      await remove(gateway, 'p2994(a, b, c). p2995(a, b, c, d).');
      assert.deepEqual(await rows(gateway, '?(X, Z, W) :- p2998(X, b, Z), p2999(X, Y, c, W)'), ['a c d', 'x z w']);
      assert.deepEqual(await rows(gateway, '?(X) :- p2994(X, Y, Z)'), []);
      assert.deepEqual(await rows(gateway, '?(X) :- p2991(X, Y, Z, W)'), ['a']);
    });
  });
}

export function mysqlRefusals(server: Server) {
  describe('a MariaDB that refuses', () => {
    test('text past its packet size, and a user without rights', async (t) => {
      const database = await newMysql(server, 'refusing');
      await database.run("CREATE USER refusing IDENTIFIED BY 'secret'; GRANT SELECT ON refusing.* TO refusing");
      const folder = project('mysql', { url: database.url, user: 'refusing', password: 'secret' });
      const first = await start(t, folder);
      assert.match(await errorsOfCheck(first), /create tables.*denied/);
      assert.match(refused(await mutate(first, 'addAtoms', everywhere('a')), REFUSED), /denied/);
      await first.close();
      await database.run('GRANT CREATE, INSERT, UPDATE, DELETE ON refusing.* TO refusing');
      const gateway = await start(t, folder);
      assert.equal(await errorsOfCheck(gateway), '');
      assert.deepEqual(await database.run('SHOW TABLES'), []);
      const large = `p(a). r("${'x'.repeat(8_500_000)}").`;
      assert.match(refused(await mutate(gateway, 'addAtoms', large), REFUSED), /max_allowed_packet/);
      await add(gateway, everywhere('b'));
      assert.equal(held(gateway), '1,1,1');
    });
  });
}
