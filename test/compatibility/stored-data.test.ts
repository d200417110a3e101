import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import type { Server } from '../../stores/server.js';
import { post } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { current, released, releasedModule, skip, type Client } from './release.js';

const [postgres, mariadb, neo4j] = await Promise.all([
  realServer('PostgreSQL', startPostgres),
  realServer('MariaDB', startMariadb),
  realServer('Neo4j', startNeo4j),
]);

const SCHEMA = 'type Item @class(predicate: "item") { id: ID! size: Int @property(predicate: "size") }';
const FACTS = `item(a). item(b). item(c). item(d). size(a, 3). size(b, 1). size(c, 9007199254740993). size(d, 1).
  said(a, "Köln"@de, -0.50). said(<http://example.org/😀>, "2020-01-02"^^xsd:date, X). raining().`;
const EMBEDDED = {
  main: { kind: 'sqlite', path: 'main.db' },
  graph: { kind: 'oxigraph', path: 'graph', predicates: ['item', 'said'] },
};

function project(stores: object, more: object = {}) {
  const config = JSON.stringify({ schema: 'schema.graphql', stores, ...more });
  return scratch({ 'bering.yaml': config, 'schema.graphql': SCHEMA });
}

function settingsOf(kind: string, { url, user, password }: Server) {
  return { kind, url, user, password };
}

async function fill(client: Client) {
  await client.data('mutation ($t: String) { addAtoms(text: $t) { added } }', { t: FACTS });
  await client.data('mutation { removeAtoms(text: "size(c, 9007199254740993).") { removed } }');
  await client.data('mutation { addRules(text: "small(X) :- size(X, 1).") { added } }');
  return contents(client);
}

async function contents({ url, data }: Client) {
  const atoms = (await (await fetch(`${url}/export`)).text()).trim().split('\n').sort();
  const { rules, answers } = await data('{ rules { id } answers(query: "?(X) :- small(X).") { rows } }');
  return { atoms, rules, small: answers.rows.sort() };
}

async function assertOpensWhole(folder: string) {
  const before = await released.serving(folder, fill);
  assert.equal(before.atoms.length, 10);
  await current.serving(folder, async (client) => {
    assert.deepEqual(await contents(client), before);
    const { addAtoms } = await client.data('mutation { addAtoms(text: "size(a, 3). size(c, 2).") { added } }');
    assert.equal(addAtoms.added, 1);
    const { itemList } = await client.data(
      '{ itemList(where: { size: { gte: 2 } }, orderBy: [{ size: ASC }]) { nodes { id } } }',
    );
    assert.deepEqual(itemList.nodes, [{ id: 'c' }, { id: 'a' }]);
  });
}

describe('data that the release stored', { skip }, () => {
  it("opens in SQLite and Oxigraph's log, with the added rules", () => assertOpensWhole(project(EMBEDDED)));

  it("opens in PostgreSQL, with the replicas' ledger", { skip: postgres.skip }, () => {
    const { kind, ...replicas } = settingsOf('postgres', postgres.server);
    return assertOpensWhole(project({ main: { kind, ...replicas } }, { replicas }));
  });

  it('opens in MySQL', { skip: mariadb.skip }, () =>
    assertOpensWhole(project({ main: settingsOf('mysql', mariadb.server) })),
  );

  it('opens in Neo4j, whose holdings are known while it is down', { skip: neo4j.skip }, async () => {
    const stores = { main: settingsOf('neo4j', neo4j.server) };
    await assertOpensWhole(project(stores));
    const folder = project(stores);
    await released.serving(folder, contents);
    await neo4j.server.stop('SIGKILL');
    await current.serving(folder, async ({ url }) => {
      const ask = (query: string) => post(url, `{ answers(query: "${query}") { rows } }`);
      assert.equal((await ask('?(X) :- item(X).')).errors![0].extensions.code, 'STORE_UNAVAILABLE');
      assert.deepEqual((await ask('?(X) :- elsewhere(X).')).data.answers.rows, []);
    });
  });

  it('has the change in its journal completed', async () => {
    const folder = project(EMBEDDED);
    const before = await released.serving(folder, fill);
    const { openFileJournal } = await releasedModule('federation/journal');
    const journal = openFileJournal(join(folder, '.bering'), false);
    const batch = (name: string, ...terms: string[]) => [
      { predicate: { name, arity: terms.length }, size: 1, columns: terms.map((term) => [term]) },
    ];
    await journal.begin([
      { store: 'main', add: batch('size', 'e', '1'), remove: batch('size', 'b', '1') },
      { store: 'graph', add: batch('item', 'e'), remove: [] },
    ]);
    await journal.close();
    const { atoms, small } = await current.serving(folder, contents);
    assert.deepEqual(small, [['d'], ['e']]);
    assert.equal(atoms.length, before.atoms.length + 1);
  });

  it('is restored from its backup', async () => {
    const [from, to] = [project(EMBEDDED), project(EMBEDDED)];
    const before = await released.serving(from, fill);
    await released.run(from, ['backup', join(to, 'saved.gz')]);
    await current.run(to, ['restore', 'saved.gz']);
    assert.deepEqual(await current.serving(to, contents), before);
  });

  it('is paged on from its cursors', async () => {
    const folder = project(EMBEDDED);
    writeFileSync(join(folder, 'facts.dlgp'), FACTS.replace('9007199254740993', '7'));
    await released.run(folder, ['load', 'facts.dlgp']);
    const page = `query ($typed: String, $plain: String, $sorted: String) {
      typed: itemList(orderBy: [{ size: DESC }], first: 3, after: $typed) { nodes { id } pageInfo { endCursor } }
      plain: answers(query: "?(X) :- item(X).", first: 3, after: $plain) { rows pageInfo { endCursor } }
      sorted: answers(query: "SELECT ?x { ?x <size> ?s } ORDER BY ?s", first: 3, after: $sorted) { rows pageInfo { endCursor } }
    }`;
    const first = await released.serving(folder, ({ data }) => data(page));
    const cursors = Object.fromEntries(Object.keys(first).map((key) => [key, first[key].pageInfo.endCursor]));
    const next = await current.serving(folder, ({ data }) => data(page, cursors));
    assert.deepEqual(next.typed.nodes, [{ id: 'd' }]);
    assert.deepEqual([...first.plain.rows, ...next.plain.rows].flat().sort(), ['a', 'b', 'c', 'd']);
    assert.deepEqual(next.sorted.rows, [['c']]);
  });
});
