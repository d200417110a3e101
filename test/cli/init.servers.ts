import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { after, before, describe, it } from 'node:test';
import mysql from 'mysql2/promise';
import neo4j from 'neo4j-driver';
import pg from 'pg';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startOxigraph } from '../../stores/oxigraph/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import type { Server } from '../../stores/server.js';
import { bering } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { largeTable, sortsInTheDatabase } from './init-large-table.js';
import { initAndServe, sqliteFile, type Project } from './init-project.js';

const [postgres, mariadb, graph, endpoint] = await Promise.all([
  realServer('PostgreSQL', startPostgres),
  realServer('MariaDB', startMariadb),
  realServer('Neo4j', startNeo4j),
  realServer('Oxigraph', startOxigraph),
]);

const PASSWORD = 'p@ss/w#rd %41';

function withLogin({ url }: Server, user: string, password = '') {
  return url.replace('//', `//${user}${password && ':'}${encodeURIComponent(password)}@`);
}

/** In standard SQL, but for the type of bytes. */
const shop = (bytes: string) => `
  CREATE TABLE "Order Details" ("$\{x}" bigint PRIMARY KEY, price decimal(30, 10), day date, at timestamp NULL, photo ${bytes});
  INSERT INTO "Order Details" VALUES (9007199254740993, 12345678901234567890.5, '2024-02-29', '2024-02-29 01:02:03', 'A');
  CREATE TABLE person (id int PRIMARY KEY, email varchar(20) NOT NULL UNIQUE, boss_id int, FOREIGN KEY (boss_id) REFERENCES person (id));
  INSERT INTO person VALUES (1, 'ann', NULL), (2, 'bob', 1);
  CREATE TABLE shelf (room varchar(9), place int, PRIMARY KEY (room, place));
  INSERT INTO shelf VALUES ('a', 1), ('a', 2);
  CREATE TABLE person_shelf (person_id int, room varchar(9), place int, PRIMARY KEY (person_id, room, place),
    FOREIGN KEY (person_id) REFERENCES person (id), FOREIGN KEY (room, place) REFERENCES shelf (room, place));
  INSERT INTO person_shelf VALUES (2, 'a', 2);
  CREATE TABLE visit (guest_email varchar(20), FOREIGN KEY (guest_email) REFERENCES person (email));
  INSERT INTO visit VALUES ('bob'), ('bob'), (NULL);
  CREATE VIEW emails AS SELECT email FROM person;`;

function servesTheShop(project: () => Project, variable: string) {
  it('writes no password, and says what to set', () => {
    assert.ok(project().read('bering.yaml').includes(`password: \${${variable}}`));
    assert.match(project().stdout, new RegExp(`Set ${variable} to the password`));
    const everything = [project().stdout, project().stderr, project().read('bering.yaml')].join('');
    assert.doesNotMatch(everything, /w(?:#|%23)rd/);
  });

  sortsInTheDatabase(project);

  it('keeps values exact', async () => {
    assert.deepEqual(await project().nodes('orderDetails', 'x price day photo'), [
      { x: '9007199254740993', price: '12345678901234567890.5', day: '2024-02-29', photo: '41' },
    ]);
    assert.match(((await project().nodes('orderDetails', 'at')) as any)[0].at, /^2024-02-29T01:02:03/);
  });

  it('follows foreign keys, also from a table without a key, and serves views', async () => {
    assert.deepEqual(await project().nodes('person', 'email boss { email } shelves { place } visits { guestEmail }'), [
      { email: 'ann', boss: null, shelves: [], visits: [] },
      {
        email: 'bob',
        boss: { email: 'ann' },
        shelves: [{ place: 2 }],
        visits: [{ guestEmail: 'bob' }, { guestEmail: 'bob' }],
      },
    ]);
    assert.equal((await project().nodes('visit', 'id')).length, 3);
    assert.deepEqual(await project().nodes('emails', 'email'), [{ email: 'ann' }, { email: 'bob' }]);
  });

  it('leaves out a foreign key that the database did not check', () => {
    assert.match(project().stderr, /stray\(person_id\) is left out of the dependencies/);
  });
}

describe('init on PostgreSQL, as a user who may only read', { skip: postgres.skip }, () => {
  let project: Project;
  before(async () => {
    const { server } = postgres;
    const client = new pg.Client(withLogin(server, server.user, server.password));
    await client.connect();
    await client.query(`${shop('bytea')}
      CREATE TABLE stray (id int PRIMARY KEY, person_id int); INSERT INTO stray VALUES (1, 99);
      ALTER TABLE stray ADD FOREIGN KEY (person_id) REFERENCES person NOT VALID;
      CREATE SCHEMA old; CREATE TYPE mood AS ENUM ('glad');
      CREATE TABLE old.person (id uuid PRIMARY KEY, mood mood, doc json, tags int[], fine boolean, until date) PARTITION BY HASH (id);
      CREATE TABLE old.part PARTITION OF old.person FOR VALUES WITH (MODULUS 1, REMAINDER 0);
      INSERT INTO old.person VALUES (gen_random_uuid(), 'glad', '{"a":1}', '{1}', true, 'infinity');
      ${largeTable('timestamp', 'numeric', '1', "'-Infinity'")}
      CREATE DOMAIN amount AS int; CREATE DOMAIN rent AS amount;
      CREATE TABLE lease (rent rent, tenant_id int) PARTITION BY LIST (rent);
      CREATE TABLE lease_all PARTITION OF lease (FOREIGN KEY (tenant_id) REFERENCES person) DEFAULT;
      INSERT INTO lease VALUES (5, 2); COMMENT ON TABLE lease IS 'Who pays "what".'; COMMENT ON COLUMN lease.rent IS 'A month';
      CREATE MATERIALIZED VIEW later AS SELECT 1 AS one WITH NO DATA;
      CREATE USER reader PASSWORD '${PASSWORD}'; GRANT USAGE ON SCHEMA old TO reader;
      GRANT SELECT ON ALL TABLES IN SCHEMA public, old TO reader;
      CREATE TABLE hidden (id int);`);
    await client.end();
    project = await initAndServe([withLogin(server, 'reader', PASSWORD)], { POSTGRES_PASSWORD: PASSWORD });
  });
  after(() => project?.gateway.close());

  servesTheShop(() => project, 'POSTGRES_PASSWORD');

  it('reads every schema, and passes over partitions and what may not be read', async () => {
    assert.deepEqual(await project.nodes('oldPerson', 'mood doc tags fine until'), [
      { mood: 'glad', doc: { a: 1 }, tags: [1], fine: true, until: 'infinity' },
    ]);
    assert.doesNotMatch(project.read('schema.graphql'), /Hidden|Part/);
  });

  it('sees through domains and partitions, carries comments over, and tells of a view without data', async () => {
    assert.deepEqual(await project.nodes('lease', 'rent tenant { email }'), [{ rent: 5, tenant: { email: 'bob' } }]);
    const { __type } = await project.data(
      '{ __type(name: "Lease") { description fields { description type { name } } } }',
    );
    assert.deepEqual(
      [__type.description, __type.fields[1]],
      ['Who pays "what".', { description: 'A month', type: { name: 'Int' } }],
    );
    assert.match(project.stderr, /later is left out, as it holds no data/);
  });

  it('takes the password from the environment, and fails cleanly on a wrong one', async () => {
    const [folder, args] = [scratch(), ['init', withLogin(postgres.server, 'reader')]];
    const { status, stderr } = await bering(folder, args, { POSTGRES_PASSWORD: 'hunter2' });
    assert.deepEqual([status, readdirSync(folder)], [1, []]);
    assert.match(stderr, /password authentication failed/);
    assert.doesNotMatch(stderr, /hunter2/);
    assert.equal((await bering(folder, args, { POSTGRES_PASSWORD: PASSWORD })).status, 0);
  });
});

describe('init on MariaDB', { skip: mariadb.skip }, () => {
  let project: Project;
  before(async () => {
    const { server } = mariadb;
    const uri = withLogin(server, server.user, server.password);
    const connection = await mysql.createConnection({ uri, multipleStatements: true });
    await connection.query(`SET sql_mode = 'ANSI_QUOTES', time_zone = '+00:00'; ${shop('blob')}
      CREATE TABLE label (id int PRIMARY KEY, room varchar(9), place int, FOREIGN KEY (room, place) REFERENCES shelf (room, place));
      INSERT INTO label VALUES (1, 'A', 1);
      CREATE TABLE stray (id int PRIMARY KEY, person_id int, FOREIGN KEY (person_id) REFERENCES person (id));
      CREATE TABLE gauge (reading float PRIMARY KEY, ok boolean, level tinyint(1), lit bit(1), day date NOT NULL);
      INSERT INTO gauge VALUES (1234567.1, 1, 0, 1, '2024-02-29'), (1234567.3, 0, 5, 0, '0000-00-00');
      CREATE TABLE gone (a int); CREATE VIEW broken AS SELECT a FROM gone; DROP TABLE gone;
      SET foreign_key_checks = 0; INSERT INTO stray VALUES (1, 99);
      ${largeTable('datetime(6)', 'date', "'2024-01-01'", "'0000-00-00'")}
      SET PASSWORD = PASSWORD('${PASSWORD}');`);
    await connection.end();
    project = await initAndServe([withLogin(server, server.user, PASSWORD)], { BERING_PASSWORD: PASSWORD });
  });
  after(() => project?.gateway.close());

  servesTheShop(() => project, 'BERING_PASSWORD');

  it('types columns by their values, and keeps apart keys that print alike', async () => {
    assert.deepEqual(await project.nodes('gauge', 'ok level lit day'), [
      { ok: false, level: 5, lit: false, day: '0000-00-00' },
      { ok: true, level: 0, lit: true, day: '2024-02-29' },
    ]);
    assert.match(project.stderr, /broken is left out/);
  });

  it('follows a foreign key that differs in case from its target', async () => {
    assert.deepEqual(await project.nodes('label', 'room shelf { room }'), [{ room: 'A', shelf: { room: 'a' } }]);
  });
});

describe('init on a graph made with plain Cypher', { skip: graph.skip }, () => {
  let project: Project;
  before(async () => {
    const { url, user, password } = graph.server;
    const driver = neo4j.driver(url, neo4j.auth.basic(user, password));
    await driver.executeQuery(`
      CREATE (ann:Person:Director {id: 1, name: 'Ann', born: date('1990-01-02'), tags: ['x', 'y'], big: 9007199254740993}),
        (bob:Person {id: 'two', name: 'Bob', tags: []}), (film:Movie {title: 'Film', score: 7.5}), (show:Show {title: 'Show'}),
        (ann)-[:ACTED_IN {role: 'lead'}]->(film), (ann)-[:ACTED_IN {role: 'double'}]->(film), (bob)-[:ACTED_IN]->(show),
        (ann)-[:KNOWS]->(bob), (:\`a\`\`b \\u005Cu0060 $\{x}\` {\`{it's}\`: true}), ({alone: 1})`);
    await driver.close();
    const tickets = sqliteFile(
      'till.db',
      `CREATE TABLE ticket (id INTEGER PRIMARY KEY, film TEXT); INSERT INTO ticket VALUES (5, 'Film'), (6, 'Other')`,
    );
    project = await initAndServe([withLogin(graph.server, user, password), tickets], { NEO4J_PASSWORD: password });
    assert.ok(!project.read('bering.yaml').includes(password));
  });
  after(() => project?.gateway.close());

  it('types properties by their values', async () => {
    assert.deepEqual(await project.nodes('person', 'name personId born tags big'), [
      { name: 'Ann', personId: 1, born: '1990-01-02', tags: ['x', 'y'], big: '9007199254740993' },
      { name: 'Bob', personId: 'two', born: null, tags: [], big: null },
    ]);
    assert.deepEqual(await project.nodes('aBU0060X', 'itS'), [{ itS: true }]);
  });

  it('follows relationships both ways, to the label that a field names', async () => {
    const fields = 'name knows { name } personsByKnows { name } actedInMovies { title } actedInShows { title }';
    assert.deepEqual(await project.nodes('person', fields), [
      {
        name: 'Ann',
        knows: [{ name: 'Bob' }],
        personsByKnows: [],
        actedInMovies: [{ title: 'Film' }],
        actedInShows: [],
      },
      {
        name: 'Bob',
        knows: [],
        personsByKnows: [{ name: 'Ann' }],
        actedInMovies: [],
        actedInShows: [{ title: 'Show' }],
      },
    ]);
  });

  it('has one field for a relationship that ends at several labels', async () => {
    assert.deepEqual(await project.nodes('person', 'actedIn { title asMovie { score } }'), [
      { actedIn: [{ title: 'Film', asMovie: { score: 7.5 } }] },
      { actedIn: [{ title: 'Show', asMovie: null }] },
    ]);
  });

  it('serves the properties of relationships, and one id for a node with two labels', async () => {
    const [{ id }] = (await project.nodes('director', 'id')) as [{ id: string }];
    const query =
      'query($id: ID!) { person(id: $id) { actedInEdges(orderBy: [{ role: ASC }]) { role toMovie { score } } } }';
    assert.deepEqual((await project.data(query, { id })).person.actedInEdges, [
      { role: 'double', toMovie: { score: 7.5 } },
      { role: 'lead', toMovie: { score: 7.5 } },
    ]);
  });

  it('joins it to another source', async () => {
    const text = '?(T, N) :- ticketId(X, T), ticketFilm(X, F), movieTitle(M, F), actedIn(P, M), personName(P, N).';
    const { answers } = await project.data('query($text: String!) { answers(query: $text) { records } }', { text });
    assert.deepEqual(answers.records, [{ T: 5, N: 'Ann' }]);
  });
});

describe('init on a SPARQL endpoint', { skip: endpoint.skip }, () => {
  before(async () => {
    const body = `PREFIX ex: <http://example.com/> INSERT DATA { ex:a a ex:Town; ex:name "A"; ex:near ex:b . ex:b a ex:Town; ex:name "B" }`;
    const headers = { 'content-type': 'application/sparql-update' };
    assert.ok((await fetch(endpoint.server.updateUrl, { method: 'POST', headers, body })).ok);
  });

  it('serves its classes, and keeps a URL that may hold a token out of the config', async () => {
    const url = `${endpoint.server.url}?token=hunter2`;
    const project = await initAndServe([url], { SPARQL_URL: url });
    after(() => project.gateway.close());
    assert.deepEqual(await project.nodes('town', 'name near { name }'), [
      { name: 'A', near: { name: 'B' } },
      { name: 'B', near: null },
    ]);
    assert.match(project.stdout, /Set SPARQL_URL to the whole URL/);
    assert.doesNotMatch(project.stdout + project.read('bering.yaml'), /hunter2/);
  });
});
