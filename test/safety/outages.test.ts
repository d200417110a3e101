import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { startPostgres } from '../../stores/postgres/server.js';
import { until } from '../faults/workload.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { add, ask, isReady, mutate, refused, rows } from './asking.js';
import { startRelay } from './relay.js';

const { server, skip } = await realServer('PostgreSQL', startPostgres);
const relay = skip ? undefined! : await startRelay(server.url);
const UNAVAILABLE = { code: 'STORE_UNAVAILABLE', store: 'remote' };

describe('a store that fails', { skip }, async () => {
  if (skip) return;
  const folder = scratch({
    'bering.yaml': `
      limits: { storeTimeoutMs: "\${STORE_MS}" }
      stores:
        local: { kind: sqlite, path: local.db }
        triples: { kind: oxigraph, path: triples, predicates: [q] }
        remote: { kind: postgres, url: "${relay.url}", user: ${server.user}, password: "${server.password}", predicates: [r] }`,
  });
  const log: string[] = [];
  const start = (STORE_MS = '15000') =>
    startGateway(folder, {
      env: { STORE_MS },
      log: { level: 'info', stream: { write: (line) => void log.push(line) } },
    });
  let gateway = await start();
  const restart = async (storeMs?: string) => (await gateway.close(), (gateway = await start(storeMs)));
  after(() => gateway.close());
  const everywhere = (key: string) => `p(${key}). q(${key}). r(${key}).`;
  const holders = async (key: string, names = 'pqr') =>
    (
      await Promise.all(
        [...names].map(async (name) => ((await rows(gateway, `? :- ${name}(${key})`)).length ? name : '')),
      )
    ).join('');
  const recover = async () => (relay.set('up'), until('it is ready', () => isReady(gateway)));

  test('down beforehand: the change is refused, and only queries that need the store fail', async () => {
    for (const key of ['first', 'later']) {
      relay.set('down');
      refused(await mutate(gateway, 'addAtoms', everywhere(key)), UNAVAILABLE);
      await until('it is known to be down', async () => !(await isReady(gateway)));
      assert.ok(!refused(await ask(gateway, '?(X) :- r(X)'), UNAVAILABLE).includes(server.password));
      await add(gateway, `p(${key}_aside). q(${key}_aside).`);
      await recover();
      assert.equal(await holders(key), '');
      await add(gateway, everywhere(key));
    }
  });

  for (const [key, isDelivered] of [
    ['lost', false],
    ['unconfirmed', true],
  ] as const)
    test(`a commit that is ${key}: WRITE_PENDING, unseen meanwhile, and complete once the store is back`, async () => {
      relay.failAt('COMMIT\0', isDelivered);
      refused(await mutate(gateway, 'addAtoms', everywhere(key)), { code: 'WRITE_PENDING', stores: ['remote'] });
      assert.equal(await holders(key, 'pq'), '');
      assert.match(refused(await mutate(gateway, 'addAtoms', `p(${key}). p(next).`), UNAVAILABLE), /an earlier change/);
      refused(await mutate(gateway, 'addAtoms', 'r(next). p(next).'), UNAVAILABLE);
      await add(gateway, `p(${key}_aside).`);
      assert.equal(((await (await fetch(`${gateway.url}/ready`)).json()) as any).writePending, true);
      await recover();
      assert.equal(await holders(key), 'pqr');
      assert.equal(await holders('next'), '');
    });

  test('it starts with the store down and a removal pending, and finishes that later', async () => {
    relay.failAt('COMMIT\0');
    refused(await mutate(gateway, 'removeAtoms', everywhere('first')), { code: 'WRITE_PENDING' });
    await restart();
    assert.equal((await fetch(`${gateway.url}/health`)).status, 200);
    const ready = await fetch(`${gateway.url}/ready`);
    assert.equal(ready.status, 503);
    assert.deepEqual(await ready.json(), {
      ready: false,
      writePending: true,
      stores: { local: 'up', triples: 'up', remote: 'down' },
    });
    assert.equal(await holders('first', 'pq'), 'pq');
    refused(await ask(gateway, '?(X) :- p(X), r(X)'), UNAVAILABLE);
    await recover();
    assert.equal(await holders('first'), '');
  });

  test('a store that hangs is timed out, holds up no other, and is taken back', async () => {
    await restart('1500');
    await recover();
    relay.set('hung');
    let isAnswered = false;
    const hanging = ask(gateway, '?(X) :- r(X)').finally(() => (isAnswered = true));
    assert.equal(await holders('later', 'p'), 'p');
    assert.equal(isAnswered, false);
    assert.match(refused(await hanging, UNAVAILABLE), /limits\.storeTimeoutMs/);
    await until('it is known to be down', async () => !(await isReady(gateway)));
    await recover();
    assert.equal(await holders('later'), 'pqr');
  });

  test('the log of all this holds no secret and no stack', () => {
    assert.ok(log.some((line) => line.includes('WRITE_PENDING')));
    assert.doesNotMatch(log.join(''), new RegExp(`${server.password}|admin-token|\\bat .*\\.ts:\\d`));
  });
});
