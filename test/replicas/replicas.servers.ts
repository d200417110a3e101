import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test, type TestContext } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { seeded } from '../../bench/generator.js';
import { backUpGateway } from '../../src/tools/backup.js';
import { readConfig } from '../../src/app/config/index.js';
import { openConfigured } from '../../src/app/open.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { Workload, until } from '../faults/workload.js';
import { add, ask, dataOf, isReady, mutate, refused, remove, rows } from '../safety/asking.js';
import { startRelay } from '../safety/relay.js';
import { spawnServer } from '../support/cli.js';
import { ADMIN_TOKEN, startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';

const { server, skip } = await realServer('PostgreSQL', startPostgres);
const relay = skip ? undefined! : await startRelay(server.url);
const NO_JOURNAL = { code: 'STORE_UNAVAILABLE', store: 'journal' };

/** Three new databases. Gives the function that makes a replica's folder; one part may go through the relay. */
async function newCluster(name: string, leaseMs: number) {
  const { user, password } = server;
  const client = new pg.Client({
    host: '127.0.0.1',
    port: Number(new URL(server.url).port),
    database: 'postgres',
    user,
    password,
  });
  await client.connect();
  for (const part of ['first', 'second', 'third']) await client.query(`CREATE DATABASE ${name}_${part}`);
  await client.end();
  return (relayed?: string) => {
    const at = (part: string, database = part) => ({
      url: new URL(`${name}_${database}`, part === relayed ? relay.url : server.url).href,
      user,
      password,
    });
    const stores = ['first', 'second', 'third'].map((part) => [
      part,
      { kind: 'postgres', ...at(part), predicates: [part] },
    ]);
    const replicas = { ...at('journal', 'first'), leaseMs };
    return scratch({
      'bering.yaml': JSON.stringify({ replicas, stores: Object.fromEntries(stores), log: { level: 'error' } }),
    });
  };
}

async function start(t: TestContext, folder: string) {
  const gateway = await startGateway(folder);
  t.after(gateway.close);
  return gateway;
}

test('replicas refuse an embedded store that is writable', async () => {
  const config = 'replicas: { url: "postgres://127.0.0.1/db" }\nstores:\n  local: { kind: sqlite, path: a.db }';
  await assert.rejects(readConfig(join(scratch({ 'bering.yaml': config }), 'bering.yaml')), /:3:.*readOnly/);
});

describe('replicas', { skip }, () => {
  test('each sees at once what another has acknowledged: atoms, rules, derived atoms and loads', async (t) => {
    const folder = await newCluster('seen', 20_000);
    const [a, b] = [await start(t, folder()), await start(t, folder())];
    const reached = async (reasoning: string) =>
      (await b.data(`{ answers(query: "?(Y) :- path(n0, Y)", reasoning: ${reasoning}) { count } }`)).answers.count;
    dataOf(await mutate(a, 'addRules', 'path(X, Y) :- second(X, Y). path(X, Z) :- path(X, Y), second(Y, Z).'));
    const subscription = encodeURIComponent('subscription { answers(query: "?(Y) :- path(n0, Y)") { count } }');
    const stream = await fetch(`${b.url}/graphql?query=${subscription}`, { headers: { accept: 'text/event-stream' } });
    const events = stream.body!.pipeThrough(new TextDecoderStream()).getReader();
    for (let i = 0; i < 4; i++) {
      assert.deepEqual([await reached('FORWARD'), await reached('AUTO')], [i, i]);
      await add(a, `second(n${i}, n${i + 1}).`);
    }
    for (let text = ''; !text.includes('"count":4');) text += (await events.read()).value ?? assert.fail('It ended');
    await events.cancel();
    await remove(a, 'second(n2, n3).');
    assert.equal(await reached('FORWARD'), 2);
    await a.kb.load([join(scratch({ 'more.dlgp': 'second(n2, n3). fresh(a).' }), 'more.dlgp')]);
    assert.equal(await reached('FORWARD'), 4);
    assert.deepEqual(await rows(b, '?(X) :- fresh(X)'), ['a']);

    dataOf(await mutate(b, 'addRules', '! :- first(X), third(X).'));
    for (let i = 0; i < 5; i++) {
      const race = await Promise.all([mutate(a, 'addAtoms', `first(k${i}).`), mutate(b, 'addAtoms', `third(k${i}).`)]);
      assert.deepEqual(
        race.flatMap(({ errors }) => errors?.[0].extensions.code ?? []),
        ['CONSTRAINT_VIOLATED'],
      );
    }
    const late = await start(t, folder());
    assert.equal(late.kb.rules().length, 3);

    const file = join(scratch(), 'backup');
    await backUpGateway(b.url, file, ADMIN_TOKEN);
    await remove(a, 'second(n0, n1).');
    const restorer = await openConfigured(await readConfig(join(folder(), 'bering.yaml')), { forRestore: true });
    t.after(() => restorer.close());
    const failing = t.mock.method(restorer.federation.handles[1]!.store, 'write', () =>
      Promise.reject(new Error('no room')),
    );
    await assert.rejects(restorer.restore(file, { replace: true }), /no room/);
    assert.match(refused(await ask(b, '?(X) :- fresh(X)'), NO_JOURNAL), /A restore has not ended/);
    failing.mock.restore();
    await restorer.restore(file);
    assert.equal(await reached('FORWARD'), 4);
  });

  test('one hides the half-made change of another, and finishes it', async (t) => {
    const folder = await newCluster('half', 20_000);
    const a = await start(t, folder('third'));
    const b = await start(t, folder());
    await add(a, 'first(old). second(old). third(old).');
    let release!: () => void;
    const gate = new Promise<void>((resolve) => (release = resolve));
    const { store } = b.kb.federation.handles[2]!;
    const write = store.write.bind(store);
    store.write = (share) => gate.then(() => write(share));
    relay.failAt('COMMIT\0');
    refused(await mutate(a, 'addAtoms', 'first(new). second(new). third(new).'), { code: 'WRITE_PENDING' });
    await a.close();
    assert.deepEqual(await rows(b, '?(X) :- first(X)'), ['old']);
    release();
    await until('it is finished', async () => (await rows(b, '?(X) :- first(X)')).length === 2);
    assert.deepEqual(await rows(b, '?(X) :- first(X), second(X), third(X)'), ['new', 'old']);
    relay.set('up');
  });

  test('one that wakes after another has taken over writes nothing', async (t) => {
    const folder = await newCluster('fenced', 1500);
    const [a, b] = [await start(t, folder()), await start(t, folder('journal'))];
    await add(a, 'first(old). second(old). third(old).');
    let wake!: () => void;
    const asleep = new Promise<void>((resolve) => (wake = resolve));
    const { store } = b.kb.federation.handles[2]!;
    const write = store.write.bind(store);
    store.write = (share, fence) => (relay.set('down'), asleep.then(() => write(share, fence)));
    const late = mutate(b, 'addAtoms', 'first(new). second(new). third(new).');
    await until('the other has finished it', async () => (await rows(a, '?(X) :- third(X)')).length === 2);
    await remove(a, 'first(new). second(new). third(new).');
    wake();
    refused(await late, { code: 'WRITE_PENDING' });
    store.write = write;
    relay.set('up');
    await until('it is ready', () => isReady(b));
    for (const replica of [a, b]) assert.deepEqual(await rows(replica, '?(X) :- third(X)'), ['old']);
  });

  test('one whose config differs does not start beside the others', async (t) => {
    const folder = await newCluster('differ', 20_000);
    const [a, other] = [await start(t, folder()), folder()];
    const config = JSON.parse(readFileSync(join(other, 'bering.yaml'), 'utf8'));
    config.stores.second.predicates.push('fourth');
    writeFileSync(join(other, 'rules.dlgp'), '! :- first(X), second(X).');
    writeFileSync(join(other, 'bering.yaml'), JSON.stringify({ ...config, rules: ['rules.dlgp'] }));
    await assert.rejects(start(t, other), /differs in: store "second", rules\./);
    await add(a, 'first(a).');
    await a.close();
    assert.deepEqual(await rows(await start(t, other), '?(X) :- first(X)'), ['a']);
  });

  test('one that is cut off from the journal gives no stale answer, and catches up', async (t) => {
    const folder = await newCluster('apart', 1500);
    const [a, b] = [await start(t, folder()), await start(t, folder('journal'))];
    dataOf(await mutate(a, 'addRules', 'copy(X) :- second(X).'));
    const copies = () => b.request('{ answers(query: "?(X) :- copy(X)", reasoning: FORWARD) { count } }');
    await add(a, 'second(one).');
    await until('it answers', async () => (await copies()).data?.answers.count === 1);
    relay.set('down');
    await add(a, 'second(two).');
    dataOf(await mutate(a, 'addRules', 'copy(X) :- novel(X).'));
    await add(a, 'novel(three).');
    refused(await copies(), NO_JOURNAL);
    refused(await mutate(b, 'addAtoms', 'second(never).'), NO_JOURNAL);
    const unlucky = await start(t, folder('journal'));
    assert.deepEqual([await isReady(b), await isReady(unlucky)], [false, false]);
    relay.set('up');
    await until('both are ready', async () => (await isReady(b)) && isReady(unlucky));
    assert.equal(dataOf(await copies()).answers.count, 3);
    assert.deepEqual(await rows(unlucky, '?(X) :- copy(X)'), ['one', 'three', 'two']);
  });

  test('dashboards are shared, and none is lost when all save at once', async (t) => {
    const folder = await newCluster('boards', 1500);
    const replicas = [await start(t, folder()), await start(t, folder())];
    const names = ['a', 'b', 'c', 'd', 'e', '😀'];
    const save = 'mutation ($name: String!) { saveDashboard(name: $name, tiles: []) { id } }';
    await Promise.all(names.map((name, i) => replicas[i % 2]!.data(save, { name }, { admin: true })));
    for (const replica of replicas) {
      const { dashboards } = (await replica.data('{ gateway { dashboards { name } } }')).gateway;
      assert.deepEqual(dashboards.map(({ name }: { name: string }) => name).sort(), names);
    }
  });

  test('killing or freezing one of two under writes loses no acknowledged change, and no query sees half of one', async (t) => {
    const folder = await newCluster('killed', 1500);
    const survivor = await start(t, folder());
    const workload = new Workload(seeded(11));
    const progress = (changes: number) => {
      const goal = workload.tally.acknowledged + changes;
      return until('more is acknowledged', () => workload.tally.acknowledged >= goal);
    };
    for (const isFrozenFirst of [true, false]) {
      const victim = await spawnServer(folder(), ['serve']);
      workload.start([survivor.url, victim.url], 3);
      try {
        await progress(20);
        if (isFrozenFirst) {
          process.kill(victim.pid, 'SIGSTOP');
          await sleep(2000);
          process.kill(victim.pid, 'SIGCONT');
          await progress(10);
        }
        await victim.stop('SIGKILL');
        await progress(5);
      } finally {
        await victim.stop('SIGKILL');
        await workload.stop();
      }
      await workload.verify(survivor.url);
    }
    assert.ok(workload.tally.cutOff > 0 && workload.tally.reads > 0);
  });
});
