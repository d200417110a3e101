import assert from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { init, type InitOptions } from '../../src/tools/init/index.js';
import { update } from '../../src/tools/init/update/index.js';
import { bering } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { sqliteFile } from './init-project.js';

const SHOP = `
  CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT NOT NULL, email TEXT UNIQUE, password TEXT, fax TEXT);
  INSERT INTO customer VALUES (1, 'Ann', 'a@x', 'x', '1'), (2, 'Bob', 'b@x', 'y', '2');
  CREATE TABLE purchase (id INTEGER PRIMARY KEY, customer_id INT NOT NULL REFERENCES customer, cents INT);
  INSERT INTO purchase VALUES (7, 2, 500);
  CREATE TABLE audit_log (id INTEGER PRIMARY KEY, customer_id INT REFERENCES customer);
  CREATE VIEW customer_list AS SELECT name FROM customer;`;

async function project(sql = SHOP, options: InitOptions = {}, more: (folder: string) => string[] = () => []) {
  const folder = scratch();
  const config = join(folder, 'bering.yaml');
  const notes: string[] = [];
  await init([sqliteFile('shop.db', sql, folder), ...more(folder)], config, (note) => notes.push(note), options);
  const read = (file: string) => readFileSync(join(folder, file), 'utf8');
  return {
    folder,
    notes: notes.join('\n'),
    read,
    alter: (statements: string) => sqliteFile('shop.db', statements, folder),
    edit: (file: string, change: (text: string) => string) => {
      assert.notEqual(change(read(file)), read(file));
      writeFileSync(join(folder, file), change(read(file)));
    },
    update: async (sources: string[] = []) => (await update(sources, config, () => undefined)).changes,
    async data(query: string) {
      const gateway = await startGateway(folder);
      assert.deepEqual(gateway.warnings, []);
      return gateway.data(query).finally(() => gateway.close());
    },
  };
}

describe('what init writes', () => {
  it('has one entry for a table, marks unique columns, and warns of a password', async () => {
    const { read, notes, data } = await project();
    assert.match(
      read('bering.yaml'),
      /purchase:\n +from: '"purchase"'\n +id: shop:purchase\/\{id\}\n +columns:\n +purchaseId: id\n/,
    );
    assert.match(read('schema.graphql'), /email: String @property\(predicate: "customerEmail"\) @unique\n/);
    assert.match(notes, /Customer\.password may be secret/);
    assert.deepEqual(await data('{ customerList { totalCount } customerListViewList { totalCount } }'), {
      customerList: { totalCount: 2 },
      customerListViewList: { totalCount: 2 },
    });
  });

  it('takes only the tables that are asked for, and refuses a pattern that fits none', async () => {
    const types = async (options: InitOptions) => {
      const { read, notes } = await project(SHOP, options);
      assert.doesNotMatch(notes, /foreign key/);
      return read('schema.graphql').match(/(?<=^type )\w+/gm);
    };
    assert.deepEqual(await types({ exclude: ['AUDIT_*', 'shop.customer_list'] }), ['Customer', 'Purchase']);
    assert.deepEqual(await types({ include: ['*log', 'purchase'], exclude: ['audit_log'] }), ['Purchase']);
    await assert.rejects(types({ exclude: ['audit_logs'] }), /"audit_logs".*Did you mean.*audit_log/);
  });

  it('keeps apart keys that are not UTF-8, and names the encoding', async () => {
    const { notes, data } = await project(`CREATE TABLE person (name TEXT PRIMARY KEY, n INT);
      INSERT INTO person VALUES (CAST(x'4dfc6c6c6572' AS TEXT), 1), (CAST(x'4df66c6c6572' AS TEXT), 1), ('Zoë', 5);`);
    assert.match(notes, /person holds text that is not UTF-8 in name.*windows-1252/);
    assert.deepEqual(
      await data(`{ personList(orderBy: { name: ASC }) { nodes { name } } personAggregate { sum { n } }
        person(id: "http://example.org/shop/person/Müller") { n } }`),
      {
        personList: { nodes: [{ name: 'Möller' }, { name: 'Müller' }, { name: 'Zoë' }] },
        personAggregate: { sum: { n: 7 } },
        person: { n: 1 },
      },
    );
  });

  it('declares nothing of a foreign key that it has only sampled', async () => {
    const { read, notes, data } = await project(`${SHOP}
      WITH RECURSIVE n(i) AS (SELECT 10 UNION ALL SELECT i + 1 FROM n WHERE i < 110000) INSERT INTO purchase SELECT i, 1, i FROM n;
      INSERT INTO purchase VALUES (200000, 99, 9007199254740993);`);
    assert.match(notes, /does not vouch for the foreign keys purchase\(customer_id\)/);
    assert.match(read('dependencies.dlgp'), /^% \[purchaseCustomer refers to customer\]/m);
    assert.deepEqual(
      await data('{ purchase(id: "http://example.org/shop/purchase/200000") { cents customer { id } } }'),
      {
        purchase: { cents: '9007199254740993', customer: null },
      },
    );
  });

  it('suggests links between sources, which work once they are switched on', async () => {
    const help = `CREATE TABLE ticket (id INTEGER PRIMARY KEY, sender TEXT, customer_id INT, mood TEXT, land TEXT);
      INSERT INTO ticket VALUES (1, 'u4000@x', 2, 'sad', 'Peru'), (2, 'a@x', 4000, 'glad', 'Chile');`;
    const many = `WITH RECURSIVE n(i) AS (SELECT 10 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
      INSERT INTO customer SELECT i, 'N', 'u' || i || '@x', NULL, NULL FROM n;`;
    const lands = '@prefix : <urn:x:> . :pe a :Country; :label "Peru"@en . :cl a :Country; :label "Chile"@en .';
    const { read, edit, data } = await project(SHOP + many, {}, (folder) => [
      sqliteFile('help.db', help, folder),
      join(scratch({ 'lands.ttl': lands }), 'lands.ttl'),
    ]);
    const ticket = /type Ticket [^}]*/.exec(read('schema.graphql'))![0];
    assert.deepEqual(ticket.match(/(?<=values of ).*/g), [
      'customerId are a Customer.customerId',
      'sender are a Customer.email',
      'land are a Country.label',
    ]);
    edit('schema.graphql', (text) => text.replace(/^ {2}# /gm, '  '));
    const fields = 'customer { name } linkedCustomer { customerId } country { id }';
    assert.deepEqual((await data(`{ ticket(id: "http://example.org/help/ticket/1") { ${fields} } }`)).ticket, {
      customer: { name: 'Bob' },
      linkedCustomer: { customerId: 4000 },
      country: { id: 'urn:x:pe' },
    });
  });

  it('gives a link whose values are of several classes the fields that they share', async () => {
    const music = `@prefix : <urn:m:> . :a a :Album; :artist :b . :c a :Album; :artist :s .
      :b a :Band; :name "Can"; :size 5 . :s a :Solo; :name "Nico" .`;
    const { data } = await project(SHOP, {}, () => [join(scratch({ 'music.ttl': music }), 'music.ttl')]);
    assert.deepEqual(
      await data('{ albumList(orderBy: { artist: { name: DESC } }) { nodes { artist { name asBand { size } } } } }'),
      {
        albumList: {
          nodes: [{ artist: { name: 'Nico', asBand: null } }, { artist: { name: 'Can', asBand: { size: 5 } } }],
        },
      },
    );
  });
});

describe('init --update', () => {
  it("follows the database, and keeps the user's edits", async () => {
    const { folder, read, edit, alter, update, data } = await project(SHOP, { exclude: ['customer_list'] });
    edit('schema.graphql', (text) =>
      text
        .replace(/\bCustomer\b/g, 'Client')
        .replace('  name: ', '  # mine\n  fullName: ')
        .replace(/ {2}password: .*\n/, ''),
    );
    edit('bering.yaml', (text) =>
      text.replace(/ +customerPassword: .*\n/, '').replace('http://example.org/shop/', 'https://shop.test/ # ours'),
    );
    assert.deepEqual(await update(), []);
    alter(`ALTER TABLE customer DROP COLUMN fax; ALTER TABLE purchase RENAME COLUMN cents TO total; DROP TABLE audit_log;
      CREATE TABLE "Customer " (id INTEGER PRIMARY KEY, owner INT REFERENCES customer);
      INSERT INTO "Customer " VALUES (3, 1);`);
    const { stdout, status, stderr } = await bering(folder, ['init', '--update']);
    assert.equal(status, 0, stderr);
    for (const change of [
      'removed Client.fax',
      'added Purchase.total',
      'removed type AuditLog',
      'added type ShopCustomer',
    ])
      assert.ok(stdout.includes(`schema.graphql: ${change}\n`), stdout);
    assert.match(read('schema.graphql'), /# mine\n {2}fullName/);
    assert.match(read('bering.yaml'), /# ours/);
    assert.doesNotMatch(read('schema.graphql') + read('bering.yaml'), /password|fax|audit|customer_list/i);
    assert.deepEqual(
      await data(
        '{ client(id: "https://shop.test/customer/1") { shopCustomers { owner { fullName } } } purchaseList { nodes { total } } }',
      ),
      {
        client: { shopCustomers: [{ owner: { fullName: 'Ann' } }] },
        purchaseList: { nodes: [{ total: 500 }] },
      },
    );
    assert.equal((await bering(folder, ['check'])).status, 0);
    assert.match((await bering(folder, ['init', '--update'])).stdout, /up to date/);
  });

  it('adds a source, and says where an edit and a change meet', async () => {
    const { folder, edit, alter, update, data } = await project();
    edit('schema.graphql', (text) => text.replace('cents: Int', 'cents: KbDecimal'));
    alter('UPDATE purchase SET cents = 0.5');
    const changes = await update([sqliteFile('help.db', 'CREATE TABLE ticket (id INTEGER PRIMARY KEY)', folder)]);
    assert.ok(changes.includes('schema.graphql: kept your version of Purchase.cents, though its source has changed'));
    assert.deepEqual(await data('{ ticketList { totalCount } purchaseList { nodes { cents } } }'), {
      ticketList: { totalCount: 0 },
      purchaseList: { nodes: [{ cents: '0.5' }] },
    });
  });

  it('only adds to a project that has no lock, and refuses a damaged one', async () => {
    const { folder, alter, update, edit } = await project();
    edit('bering.lock', (text) => text.slice(0, 200));
    await assert.rejects(update(), /bering\.lock is damaged/);
    rmSync(join(folder, 'bering.lock'));
    alter('ALTER TABLE purchase ADD COLUMN note TEXT');
    assert.deepEqual(await update(), [
      'bering.yaml: added stores.shop.tables.purchase.columns.purchaseNote',
      'schema.graphql: added Purchase.note',
      'dependencies.dlgp: added 2 statements',
    ]);
  });

  it('leaves an unedited project with the lines that a new init writes', async () => {
    const column = fc.constantFrom('INT', 'TEXT NOT NULL', 'TEXT UNIQUE', 'REAL');
    const table = fc.record({ p: column, q: column, up_id: fc.constant('INT REFERENCES a') }, { requiredKeys: [] });
    const database = fc.record({ a: table, b: table, c: table }, { requiredKeys: ['a'] }).map((tables) =>
      Object.entries(tables)
        .map(
          ([name, columns]) =>
            `CREATE TABLE ${name} (${['id INTEGER PRIMARY KEY', ...Object.entries(columns).map((each) => each.join(' '))]});`,
        )
        .join(''),
    );
    for (const [before, after] of fc.sample(fc.tuple(database, database), { seed: 5, numRuns: 3 })) {
      const [updated, fresh] = [await project(before), await project(after)];
      rmSync(join(updated.folder, 'shop.db'));
      updated.alter(after);
      await updated.update();
      const lines = (text: string) => text.split('\n').filter(Boolean).sort();
      for (const file of ['bering.yaml', 'schema.graphql', 'dependencies.dlgp'])
        assert.deepEqual(lines(updated.read(file)), lines(fresh.read(file)), `${before}\n${after}`);
    }
  });
});
