import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { init } from '../../src/tools/init/index.js';
import { CLI, bering } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { largeTable, sortsInTheDatabase } from './init-large-table.js';
import { digest, inOrder, initAndServe, sqliteFile, type Project } from './init-project.js';

const SHOP = `
  CREATE TABLE person (id INTEGER PRIMARY KEY, name TEXT NOT NULL, email TEXT UNIQUE, boss REFERENCES PERSON, active BOOLEAN);
  INSERT INTO person VALUES (0, 'Ann', 'a@x', NULL, 1), (1, 'Bob', 'b@x', 0, 0), (2, 'Cy', NULL, 0, NULL);
  CREATE TABLE passport (person_id INTEGER PRIMARY KEY REFERENCES person(ID), photo BLOB, number BIGINT);
  INSERT INTO passport VALUES (1, x'00ff', 9007199254740993);
  CREATE TABLE letter (id INTEGER PRIMARY KEY, sender_id INT NOT NULL REFERENCES person, recipient_email REFERENCES person(email));
  INSERT INTO letter VALUES (1, 0, 'b@x');
  CREATE TABLE tag (code TEXT PRIMARY KEY COLLATE NOCASE) WITHOUT ROWID;
  INSERT INTO tag VALUES ('a/b'), ('');
  CREATE TABLE person_tag (person_id REFERENCES person, tag_code REFERENCES tag);
  INSERT INTO person_tag VALUES (0, 'A/B'), (1, '');
  CREATE TABLE shelf (room TEXT, place INT, PRIMARY KEY (room, place));
  INSERT INTO shelf VALUES ('a/1', 2), ('a', 12);
  CREATE TABLE loan (person_id INT REFERENCES person, place INT, room TEXT, days INT, PRIMARY KEY (person_id, room, place),
    FOREIGN KEY (place, room) REFERENCES shelf (place, room));
  INSERT INTO loan VALUES (2, 2, 'a/1', 14);
  CREATE TABLE log (rowid TEXT, author INT NOT NULL REFERENCES person, lost INT REFERENCES nowhere);
  INSERT INTO log VALUES ('same', 1, NULL), ('same', 1, NULL), ('orphan', 99, 5);
  CREATE TABLE loose (k PRIMARY KEY, n INTEGER);
  INSERT INTO loose VALUES (1, 1), ('1', 'many'), (NULL, 2.5);
  CREATE TABLE empty (id INTEGER PRIMARY KEY, price REAL);
  CREATE VIEW authors AS SELECT name FROM log JOIN person ON id = author;
  CREATE VIEW broken AS SELECT * FROM nowhere;
  CREATE VIRTUAL TABLE search USING fts5(body);
  INSERT INTO search VALUES ('hello');`;

const ODD_TABLES = [
  'Order Details',
  'Query',
  '2024',
  'naïve',
  'Tech',
  'Techs',
  'TechList',
  'a"b\'c',
  '{x}',
  '${x}',
  'É',
  'é',
  '名前',
  'KbStore',
  'stores',
  'triple',
  'person',
];
const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;
const ODD = ODD_TABLES.map(
  (name, i) =>
    `CREATE TABLE ${quote(name)} (${quote(name)} TEXT PRIMARY KEY, mark INT); INSERT INTO ${quote(name)} VALUES ('v', ${i});`,
).join('');

const PEOPLE = `@prefix ex: <http://example.com/people#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
  ex:ann a ex:Author, ex:Agent; ex:name "Ann"@en; ex:born "1990-01-02"^^xsd:date; ex:nick "a", "an"; ex:home [ a ex:Place; ex:floor 3 ] .
  ex:org a ex:Agent; ex:site <http://example.com/> .`;
const BOOKS = `<http://example.com/b> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://example.com/books/Book> .
  <http://example.com/b> <http://example.com/books/written-by> <http://example.com/people#ann> .\n`;

describe('init on SQLite and RDF files', () => {
  const shop = sqliteFile('shop.db', SHOP + largeTable('text COLLATE NOCASE', 'real', '1', '-9e999'));
  const original = digest(shop);
  let project: Project;
  before(async () => {
    const rdf = scratch({ 'people.ttl': PEOPLE, 'books.nt.gz': gzipSync(BOOKS) });
    project = await initAndServe([
      shop,
      sqliteFile('odd.sqlite', ODD),
      join(rdf, 'people.ttl'),
      join(rdf, 'books.nt.gz'),
    ]);
  });
  after(() => project.gateway.close());

  sortsInTheDatabase(() => project);

  it('follows a self-reference both ways, and keeps a column called id', async () => {
    assert.deepEqual(
      await project.nodes('person', 'name personId active bossId boss { name } personsByBoss { name }'),
      [
        {
          name: 'Ann',
          personId: 0,
          active: true,
          bossId: null,
          boss: null,
          personsByBoss: [{ name: 'Bob' }, { name: 'Cy' }],
        },
        { name: 'Bob', personId: 1, active: false, bossId: 0, boss: { name: 'Ann' }, personsByBoss: [] },
        { name: 'Cy', personId: 2, active: null, bossId: 0, boss: { name: 'Ann' }, personsByBoss: [] },
      ],
    );
  });

  it('follows two foreign keys to one table, one of them to a unique column', async () => {
    const fields = 'sender { name lettersBySender { letterId } } recipient { name lettersByRecipient { letterId } }';
    assert.deepEqual(await project.nodes('letter', fields), [
      {
        sender: { name: 'Ann', lettersBySender: [{ letterId: 1 }] },
        recipient: { name: 'Bob', lettersByRecipient: [{ letterId: 1 }] },
      },
    ]);
  });

  it('gives a shared key one object at either end, and keeps blobs and 64-bit integers', async () => {
    assert.deepEqual(
      await project.data(
        '{ person(id: "http://example.org/shop/person/1") { passport { photo number person { name } } } }',
      ),
      {
        person: { passport: { photo: '00FF', number: '9007199254740993', person: { name: 'Bob' } } },
      },
    );
  });

  it('turns a link table into two lists, matching keys as the database does', async () => {
    assert.deepEqual(await project.nodes('tag', 'code persons { name tags { code } }'), [
      { code: '', persons: [{ name: 'Bob', tags: [{ code: '' }] }] },
      { code: 'a/b', persons: [{ name: 'Ann', tags: [{ code: 'a/b' }] }] },
    ]);
    assert.doesNotMatch(project.read('schema.graphql'), /type PersonTag/);
  });

  it('keeps a link table with a payload as a type, and follows a composite key', async () => {
    assert.deepEqual(await project.nodes('shelf', 'id loans { days person { name } shelf { place } }'), [
      {
        id: 'http://example.org/shop/shelf/a%2F1/2',
        loans: [{ days: 14, person: { name: 'Cy' }, shelf: { place: 2 } }],
      },
      { id: 'http://example.org/shop/shelf/a/12', loans: [] },
    ]);
  });

  it('keeps equal rows apart in a table or a view without a key', async () => {
    const same = { rowid: 'same', author: { name: 'Bob' } };
    assert.deepEqual(await project.nodes('log', 'rowid author { name }'), [
      { rowid: 'orphan', author: null },
      same,
      same,
    ]);
    assert.deepEqual(await project.nodes('authors', 'name'), [{ name: 'Bob' }, { name: 'Bob' }]);
  });

  it('serves loosely typed, empty and virtual tables', async () => {
    assert.deepEqual(await project.nodes('loose', 'k n'), [
      { k: '1', n: 'many' },
      { k: 1, n: 1 },
      { k: null, n: 2.5 },
    ]);
    assert.deepEqual(await project.nodes('empty', 'emptyId price'), []);
    assert.deepEqual(await project.nodes('search', 'body'), [{ body: 'hello' }]);
  });

  it('declares only what the data satisfies, and says what it left out', () => {
    const dependencies = project.read('dependencies.dlgp');
    assert.match(dependencies, /^\[letterSender refers to person\] person\(Y\) :- letterSender\(X, Y\)\.$/m);
    assert.match(dependencies, /^\[shelfRoom with shelfPlace is a key\]/m);
    assert.doesNotMatch(dependencies, /logAuthor (?:refers|is required)/);
    for (const text of [dependencies, project.stderr])
      assert.match(text, /log\(author\) is left out.*1 row refers to no row of person/);
    assert.match(project.stderr, /log\(lost\) is left out/);
    assert.match(project.stderr, /broken is left out.*nowhere/);
  });

  it('gives odd and colliding names a type and a field each', async () => {
    const names = [
      ['orderDetails', 'orderDetails'],
      ['oddQuery', 'query'],
      ['table2024', 'field2024'],
      ['naive', 'naive'],
      ['tech', 'tech'],
      ['techs', 'techs'],
      ['techList', 'techList'],
      ['aBC', 'aBC'],
      ['oddX', 'x'],
      ['x', 'x'],
      ['e', 'e'],
      ['oddE', 'e'],
      ['u540dU524d', 'u540dU524d'],
      ['tableKbStore', 'kbStore'],
      ['stores', 'stores'],
      ['triple', 'triple'],
      ['oddPerson', 'person'],
    ] as const;
    for (const [mark, [type, field]] of names.entries()) {
      const list = type === 'tech' ? 'techList_' : `${type}List`;
      assert.deepEqual(await project.nodes(type, `mark value: ${field}`, list), [{ mark, value: 'v' }], type);
    }
    assert.match(project.stderr, /The list of Tech is called techList_, as techList is taken/);
    assert.match(project.stderr, /The lookup of Stores is called stores_, as stores is taken/);
  });

  it('types RDF by its data, and links across files', async () => {
    assert.deepEqual(
      await project.nodes('book', 'writtenBy { name born nick home { floor } booksByWrittenBy { id } }'),
      [
        {
          writtenBy: {
            name: 'Ann',
            born: '1990-01-02',
            nick: ['a', 'an'],
            home: { floor: 3 },
            booksByWrittenBy: [{ id: 'http://example.com/b' }],
          },
        },
      ],
    );
    assert.deepEqual(await project.nodes('agent', 'site'), [{ site: 'http://example.com/' }, { site: null }]);
  });

  it('takes new facts into its own store, and leaves the source as it was', async () => {
    const added = await project.gateway.request(
      'mutation { addAtoms(text: "likes(a, b).") { added } }',
      {},
      { admin: true },
    );
    assert.deepEqual(added.data, { addAtoms: { added: 1 } });
    const { stores } = await project.data('{ stores { name writable } }');
    assert.deepEqual(
      stores.filter((store: any) => store.writable),
      [{ name: 'local', writable: true }],
    );
    assert.equal(digest(shop), original);
    assert.deepEqual(readdirSync(dirname(shop)), ['shop.db']);
  });
});

describe('init', () => {
  const small = sqliteFile('small.db', `CREATE TABLE item (id INTEGER PRIMARY KEY); INSERT INTO item VALUES (7)`);

  it('serves every value of tables with any names', async () => {
    const piece = fc.constantFrom(...'aAé名 1_"\'`\\{}$:#%,[\n\t', 'id', 'Id', 'not', '${HOME}', '$${', '__typename');
    const name = fc.array(piece, { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join(''));
    const names = fc.uniqueArray(name, { minLength: 6, maxLength: 6, selector: (text) => text.toLowerCase() });
    const lists = fc.sample(names, { seed: 4, numRuns: 13 });
    const tables = [
      ...new Map(
        lists
          .slice(0, 2)
          .flat()
          .map((table) => [table.toLowerCase(), table]),
      ).values(),
    ];
    const rows = tables.map((_, t) => lists[t + 1]!.map((_, c) => `${t}.${c}`));
    const sql = tables.map((table, t) => {
      const columns = lists[t + 1]!.map((column, c) => `${quote(column)} TEXT ${c ? '' : 'PRIMARY KEY'}`);
      return `CREATE TABLE ${quote(table)} (${columns}); INSERT INTO ${quote(table)} VALUES ('${rows[t]!.join("', '")}');`;
    });
    const folder = scratch();
    const { mappings } = await init([sqliteFile('any.db', sql.join(''))], join(folder, 'bering.yaml'), assert.fail);
    const gateway = await startGateway(folder);
    after(() => gateway.close());
    const served = [];
    for (const { name: type, fields } of mappings[0]!.types) {
      const list = `${type[0]!.toLowerCase()}${type.slice(1)}List`;
      const { data, errors } = await gateway.request(
        `{ list: ${list} { nodes { ${fields.map((field) => field.name)} } } }`,
      );
      assert.equal(errors, undefined, JSON.stringify(errors));
      served.push(...(data as any).list.nodes.map(Object.values));
    }
    assert.deepEqual(inOrder(served), inOrder(rows));
  });

  it('writes beside the config that it is told to, and takes no name that is in use', async () => {
    const folder = scratch({ 'api/local.sqlite': 'mine' });
    sqliteFile('shop.db', `CREATE TABLE item (id INTEGER PRIMARY KEY); INSERT INTO item VALUES (7)`, folder);
    assert.equal((await bering(folder, ['init', 'shop.db', '--config', 'api/b.yaml'])).status, 0);
    assert.match(readFileSync(join(folder, 'api/b.yaml'), 'utf8'), /path: \.\.\/shop\.db/);
    const asked = await bering(folder, ['query', '?(N) :- itemId(_, N)', '--format', 'json', '--config', 'api/b.yaml']);
    assert.deepEqual(JSON.parse(asked.stdout), [{ N: 7 }]);
    assert.equal(readFileSync(join(folder, 'api/local.sqlite'), 'utf8'), 'mine');
  });

  it('overwrites nothing', async () => {
    const folder = scratch({ 'schema.graphql': 'mine' });
    const { status, stderr } = await bering(folder, ['init', small]);
    assert.equal(status, 1);
    assert.match(stderr, /already has schema\.graphql/);
    assert.deepEqual(readdirSync(folder), ['schema.graphql']);
    assert.equal(readFileSync(join(folder, 'schema.graphql'), 'utf8'), 'mine');
  });

  it('leaves nothing behind when a source is bad, and names it', async () => {
    const damaged = Buffer.concat([readFileSync(small).subarray(0, 100), Buffer.alloc(8092, 0xff)]);
    const inputs = scratch({
      'cut.ttl': `${PEOPLE} ex:a ex:b`,
      'none.ttl': '',
      'a.csv': 'a',
      'a.db': 'text',
      'damaged.db': damaged,
    });
    const cases: [string, RegExp][] = [
      [join(inputs, 'cut.ttl'), /cut\.ttl:3/],
      [join(inputs, 'none.ttl'), /no triples in none\.ttl/],
      [join(inputs, 'a.csv'), /bering load/],
      [join(inputs, 'a.db'), /a\.db is not a SQLite database/],
      [join(inputs, 'damaged.db'), /cannot read .*damaged\.db/],
      [join(inputs, 'absent.db'), /absent\.db: there is no such file/],
      [inputs, /not a file/],
      [sqliteFile('bare.db', 'CREATE TABLE t (a); DROP TABLE t'), /bare\.db has no tables/],
      ['redis://me:hunter2@127.0.0.1', /cannot read redis:/],
      ['postgres://me:hunter2/x@127.0.0.1', /not a valid URL/],
    ];
    for (const [source, message] of cases) {
      const folder = scratch();
      const failure = init([small, source], join(folder, 'new/deep/bering.yaml'), () => undefined);
      await assert.rejects(
        failure,
        (error: Error) => message.test(error.message) && !error.message.includes('hunter2'),
      );
      assert.deepEqual(readdirSync(folder), []);
    }
  });

  it('leaves nothing behind when it is interrupted', async () => {
    const triples = Array.from({ length: 300_000 }, (_, i) => `<a:${i}> <a:p> <a:o> .\n`).join('');
    const folder = scratch({ 'long.nt': triples });
    const child = spawn(process.execPath, [...CLI, 'init', 'long.nt'], { cwd: folder });
    const ended = once(child, 'exit');
    while (readdirSync(folder).length === 1 && child.exitCode === null) await sleep(10);
    child.kill('SIGINT');
    assert.deepEqual(await ended, [null, 'SIGINT']);
    assert.deepEqual(readdirSync(folder), ['long.nt']);
  });
});
