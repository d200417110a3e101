import assert from 'node:assert/strict';
import { chmodSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { readConfig } from '../../src/app/config/index.js';
import { connector as sqlite } from '../../src/connectors/sqlite/index.js';
import { sqliteFile } from '../cli/init-project.js';
import { storeOptions } from '../connectors/conformance.js';
import { bering, spawnServer } from '../support/cli.js';
import { ADMIN_TOKEN, post, startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const SHOP = "CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT, price INT); INSERT INTO item VALUES (1, 'pen', 3)";
const FILES = {
  'bering.yaml': `schema: schema.graphql
rules: rules.dlgp
access: { roles: { clerk: { token: the-token-of-a-clerk } } }
stores:
  local: { kind: sqlite, path: local.db }
  shop:
    kind: sqlite
    path: shop.db
    readOnly: true
    tables:
      item: { from: item, id: '<urn:item:{id}>', columns: { name: name, price: price } }
`,
  'schema.graphql': `type Item @class(predicate: "item") {
  id: ID!
  name: String @property(predicate: "name")
  price: Int @property(predicate: "price")
}`,
  'rules.dlgp': 'cheap(X) :- price(X, P), P < 5.',
};

async function until(condition: () => unknown) {
  while (!(await condition())) await sleep(10);
}

function project() {
  const folder = scratch(FILES);
  sqliteFile('shop.db', SHOP, folder);
  const edit = (file: string, from: string, to: string) => {
    const text = readFileSync(join(folder, file), 'utf8');
    assert.ok(text.includes(from));
    writeFileSync(join(folder, file), text.replace(from, to));
  };
  return { folder, edit };
}

async function served() {
  const { folder, edit } = project();
  const gateway = await startGateway(folder);
  after(() => gateway.close());
  const env = { BERING_ADMIN_TOKEN: ADMIN_TOKEN };
  const reload = async () => gateway.reload(await readConfig(join(folder, 'bering.yaml'), env));
  const ask = (query: string) => gateway.request(query, {}, { admin: true });
  const records = async (query: string) =>
    (await ask(`{ answers(query: "${query}") { records } }`)).data.answers.records;
  return { folder, edit, gateway, reload, ask, records };
}

describe('a reload', () => {
  it('takes new views, rules, schema and stores, and loses no request or write meanwhile', async () => {
    const { edit, reload, ask, records } = await served();
    let [written, isBusy] = [0, true];
    const clients = [1, 2, 3].map(async () => {
      while (isBusy) {
        const replies = [
          await ask(`mutation { addAtoms(text: "seen(${written++}).") { added } }`),
          await ask('{ itemList { nodes { price } } }'),
        ];
        assert.deepEqual(replies, [
          { data: { addAtoms: { added: 1 } } },
          { data: { itemList: { nodes: [{ price: 3 }] } } },
        ]);
      }
    });
    await reload();
    edit('bering.yaml', 'price: price', 'price: price, label: \'"a {name}"\'');
    edit(
      'bering.yaml',
      'path: local.db }',
      'path: local.db, encoding: single }\n  topics: { kind: oxigraph, path: topics }',
    );
    edit('schema.graphql', 'id: ID!', 'id: ID! label: String @property(predicate: "label")');
    edit('rules.dlgp', '< 5', '< 2');
    for (let i = 0; i < 3; i++) await reload();
    isBusy = false;
    await Promise.all(clients);
    assert.deepEqual((await ask('{ itemList { nodes { label } } }')).data.itemList.nodes, [{ label: 'a pen' }]);
    assert.deepEqual(await records('?(X) :- cheap(X).'), []);
    assert.equal((await records('?(X) :- seen(X).')).length, written);
    assert.equal((await ask('{ stores { name } }')).data.stores.length, 3);
  });

  it('refuses a bad file, and serves on as before', async () => {
    const { edit, reload, ask, records } = await served();
    const mistakes = [
      ['schema.graphql', 'price: Int', 'price: Itn', /schema\.graphql:4.*Itn/],
      ['bering.yaml', 'readOnly', 'readOnyl', /bering\.yaml:9/],
      ['bering.yaml', 'name: name', 'name: nmae', /View name.*nmae/],
      ['rules.dlgp', 'P < 5.', 'not cheap(X).', /negation/],
      ['bering.yaml', 'rules:', 'dataDir: other\nrules:', /restart/],
    ] as const;
    for (const [i, [file, right, wrong, message]] of mistakes.entries()) {
      edit(file, right, wrong);
      await assert.rejects(reload(), message);
      assert.equal((await records('?(X) :- cheap(X), name(X, N).')).length, 1);
      assert.deepEqual((await ask(`mutation { addAtoms(text: "seen(${i}).") { added } }`)).data.addAtoms, { added: 1 });
      edit(file, wrong, right);
    }
  });

  it('carries subscriptions over on either transport, and ends those that are no longer allowed', async () => {
    const { gateway, edit, reload, ask } = await served();
    const follow = (client: any, query: string) => {
      const events: unknown[] = [];
      const add = (event: unknown) => void events.push(JSON.stringify(event));
      client.subscribe({ query: `subscription { ${query} }` }, { next: add, error: add, complete: () => add('end') });
      after(() => client.dispose());
      return events as string[];
    };
    const socket = (token: string) =>
      createClient({
        url: `${gateway.url.replace('http', 'ws')}/graphql`,
        webSocketImpl: WebSocket,
        retryAttempts: 0,
        connectionParams: { authorization: `Bearer ${token}` },
      });
    const stream = createSseClient({
      url: `${gateway.url}/graphql`,
      retryAttempts: 0,
      headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
    });
    const cheap = 'answers(query: "?(X) :- cheap(X).") { records }';
    const all = [follow(stream, cheap), follow(socket(ADMIN_TOKEN), cheap)];
    const [clerk, names] = [
      follow(socket('the-token-of-a-clerk'), cheap),
      follow(socket(ADMIN_TOKEN), 'itemList { nodes { name } }'),
    ];
    await until(() => [...all, clerk, names].every((events) => events.length));

    await reload();
    edit('rules.dlgp', '< 5', '< 2');
    edit('bering.yaml', 'the-token-of-a-clerk', 'another-token-for-clerks');
    edit('schema.graphql', 'name: String', 'title: String');
    await reload();
    await until(() => all.every((events) => events.length > 1) && clerk.length > 2 && names.length > 2);
    await ask('mutation { addAtoms(text: "cheap(pin).") { added } }');
    await until(() => all.every((events) => events.length > 2));
    for (const events of all)
      assert.deepEqual(
        events.map((text) => JSON.parse(text).data.answers.records),
        [[{ X: 'urn:item:1' }], [], [{ X: 'pin' }]],
      );
    assert.match(clerk.slice(1).join(), /UNAUTHENTICATED.*"end"/);
    assert.match(names.slice(1).join(), /Cannot query field.*name.*"end"/);
  });
});

describe('a running serve', () => {
  it('reloads on SIGHUP and on a change, and runs check, query and load for other processes', async () => {
    const { folder, edit } = project();
    const server = await spawnServer(folder, ['serve', '--watch']);
    after(() => server.stop('SIGKILL'));
    const count = (pattern: RegExp) => server.output().match(pattern)?.length ?? 0;
    process.kill(server.pid, 'SIGHUP');
    await until(() => count(/Reloaded/g) === 1);
    edit('schema.graphql', 'price: Int', 'cost: Itn');
    await until(() => count(/Itn[^]*Not reloaded/g));
    edit('schema.graphql', 'Itn', 'Int');
    await until(() => count(/Reloaded/g) === 2);
    const { data } = await post(server.url, '{ itemList { nodes { cost } } }', {}, { admin: true });
    assert.deepEqual(data.itemList.nodes, [{ cost: 3 }]);

    const elsewhere = scratch({ 'more.dlgp': 'cheap(pin).', 'bad.dlgp': 'price(' });
    const run = (...args: string[]) => bering(elsewhere, [...args, '--config', join(folder, 'bering.yaml')]);
    assert.equal((await run('load', 'more.dlgp')).stdout, 'more.dlgp: 1 atom, 1 new in local.\n');
    const [asked, checked, refused] = await Promise.all([
      run('query', '?(X) :- cheap(X).', '--format', 'json'),
      run('check'),
      run('load', 'bad.dlgp'),
    ]);
    assert.equal(JSON.parse(asked.stdout).length, 2);
    assert.match(checked.stdout, /running gateway[^]*Store shop \(sqlite\) answers[^]*0 errors/);
    assert.deepEqual([refused.status, /bad\.dlgp:1/.test(refused.stderr)], [1, true]);

    const keyFile = join(folder, '.bering/commands.json');
    assert.equal(statSync(keyFile).mode & 0o077, 0);
    const { port } = JSON.parse(readFileSync(keyFile, 'utf8'));
    assert.equal((await fetch(`http://127.0.0.1:${port}/check`, { method: 'POST', body: 'null' })).status, 403);
    assert.equal(await server.stop(), 0);
  });
});

describe('a view whose column is gone', () => {
  it('fails only what reads it, is named at the start and by check, and works again after a reload', async () => {
    const { folder } = project();
    sqliteFile('shop.db', 'ALTER TABLE item RENAME COLUMN price TO cents', folder);
    const gateway = await startGateway(folder);
    after(() => gateway.close());
    const ask = (query: string) => gateway.request(query, {}, { admin: true });
    assert.match(gateway.warnings.join(), /View price of store "shop".*price/);
    assert.deepEqual(await ask('{ itemList { nodes { name } } }'), {
      data: { itemList: { nodes: [{ name: 'pen' }] } },
    });
    for (const query of ['{ itemList { nodes { price } } }', '{ answers(query: "?(X) :- cheap(X).") { records } }'])
      assert.match((await ask(query)).errors![0].message, /View price/);
    const { status, stdout } = await bering(folder, ['check']);
    assert.deepEqual([status, /error +View price/.test(stdout)], [1, true]);
    sqliteFile('shop.db', 'ALTER TABLE item RENAME COLUMN cents TO price', folder);
    await gateway.reload(await readConfig(join(folder, 'bering.yaml'), { BERING_ADMIN_TOKEN: ADMIN_TOKEN }));
    assert.deepEqual((await ask('{ itemList { nodes { price } } }')).data.itemList.nodes, [{ price: 3 }]);
  });
});

describe('a SQLite file', () => {
  it('is followed when it is replaced, and unavailable while it is gone', async () => {
    const { folder, ask } = await served();
    const names = async () => JSON.stringify(await ask('{ itemList { nodes { name } } }'));
    const put = (name: string) =>
      renameSync(sqliteFile('new.db', SHOP.replace('pen', name), folder), join(folder, 'shop.db'));
    assert.match(await names(), /pen/);
    put('ink');
    await until(async () => /ink/.test(await names()));
    rmSync(join(folder, 'shop.db'));
    await until(async () => /does not exist.*STORE_UNAVAILABLE/.test(await names()));
    put('nib');
    await until(async () => /nib/.test(await names()));
  });

  it('in WAL mode in a folder that cannot be written says so, with the way out', async () => {
    const folder = scratch();
    const path = sqliteFile('shop.db', `PRAGMA journal_mode = WAL; ${SHOP}`, folder);
    const store = sqlite.create({ path }, storeOptions({ readOnly: true }));
    chmodSync(folder, 0o555);
    const isRoot = process.geteuid?.() === 0;
    if (isRoot) process.seteuid!('nobody');
    try {
      await assert.rejects(store.connect(), /WAL mode.*journal_mode = DELETE/);
    } finally {
      if (isRoot) process.seteuid!(0);
      chmodSync(folder, 0o755);
    }
  });
});
