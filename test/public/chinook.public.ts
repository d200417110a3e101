import assert from 'node:assert/strict';
import { appendFileSync, chmodSync, copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import Database from 'better-sqlite3';
import neo4j from 'neo4j-driver';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { digest, inOrder } from '../cli/init-project.js';
import { bering, spawnServer } from '../support/cli.js';
import { post, startGateway } from '../support/gateway.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';

const CHINOOK = publicData('chinook', 'Chinook_Sqlite.sqlite');
const COUNTRIES = ['CountryRepresentation', 'ISO3166-1-CountryCodes', 'UN-M49-RegionCodes'].map((name) =>
  publicData('countries', `${name}.rdf`),
);
const graph = await realServer('Neo4j', startNeo4j);

describe('Chinook, as init leaves it', () => {
  const original = digest(CHINOOK);
  const folder = scratch();
  let server: Awaited<ReturnType<typeof spawnServer>>;
  before(async () => {
    const { status, stderr } = await bering(folder, ['init', CHINOOK]);
    assert.deepEqual([status, stderr], [0, '']);
    server = await spawnServer(folder, ['serve']);
  });
  after(() => server?.stop());

  async function ask(query: string) {
    const { data, errors, extensions } = await post(server.url, query, {}, { plan: true });
    assert.equal(errors, undefined, JSON.stringify(errors));
    const calls = extensions.plan.steps.reduce((sum: number, step: any) => sum + step.calls, 0);
    return { ...data, calls };
  }

  it('answers artists, albums, tracks and invoice lines as plain SQL does, in fewer than 30 store calls', async (t) => {
    const database = new Database(CHINOOK, { readonly: true });
    after(() => database.close());
    const rows = (sql: string, ...values: unknown[]) => database.prepare(sql).all(...values) as any[];
    const expected = rows('SELECT * FROM Artist ORDER BY ArtistId LIMIT 50').map(({ ArtistId, Name }) => ({
      name: Name,
      albums: rows('SELECT * FROM Album WHERE ArtistId = ?', ArtistId).map(({ AlbumId, Title }) => ({
        title: Title,
        tracks: rows('SELECT * FROM Track WHERE AlbumId = ?', AlbumId).map(({ TrackId, Name }) => ({
          name: Name,
          invoiceLines: rows(
            'SELECT UnitPrice AS unitPrice, Quantity AS quantity FROM InvoiceLine WHERE TrackId = ?',
            TrackId,
          ),
        })),
      })),
    }));

    const { artistList, calls } = await ask(`{ artistList(first: 50, orderBy: [{ artistId: ASC }]) {
      nodes { name albums { title tracks { name invoiceLines { unitPrice quantity } } } } } }`);
    t.diagnostic(`${calls} store calls`);
    assert.ok(calls > 0 && calls < 30, `${calls} store calls`);
    assert.deepEqual(artistList.nodes.map(unordered), expected.map(unordered));
  });

  it('has the links that a reader of the tables expects', async () => {
    const { employee, playlist } = await ask(`{
      employee(id: "http://example.org/chinook/employee/3") { reportsTo { lastName } customersAggregate { count } }
      playlist(id: "http://example.org/chinook/playlist/18") { tracks { name } } }`);
    assert.deepEqual(employee, { reportsTo: { lastName: 'Edwards' }, customersAggregate: { count: 21 } });
    assert.deepEqual(playlist, { tracks: [{ name: "Now's The Time" }] });
  });

  it('leaves the bytes of the file unchanged', async () => {
    assert.equal(await server.stop(), 0);
    assert.equal(digest(CHINOOK), original);
  });
});

describe('Chinook joined to the countries and to a graph', { skip: graph.skip }, () => {
  const folder = scratch();
  const copy = join(folder, 'chinook.sqlite');
  const M49 = 'https://www.omg.org/spec/LCC/Countries/UN-M49-RegionCodes/';
  let gateway: Awaited<ReturnType<typeof startGateway>>;
  const records = async (text: string): Promise<any[]> => {
    const { data, errors } = await gateway.request('query($text: String!) { answers(query: $text) { records } }', {
      text,
    });
    assert.equal(errors, undefined, JSON.stringify(errors));
    return (data as any).answers.records;
  };

  before(async () => {
    const { url, user, password } = graph.server;
    const driver = neo4j.driver(url, neo4j.auth.basic(user, password));
    await driver.executeQuery(
      `CREATE (a:Fan {customer: 1}), (b:Fan {customer: 2}), (c:Fan {customer: 56}), (a)-[:FOLLOWS]->(b), (b)-[:FOLLOWS]->(c)`,
    );
    await driver.close();
    copyFileSync(CHINOOK, copy);
    chmodSync(copy, 0o644);
    process.env['NEO4J_PASSWORD'] = password;
    const { status, stderr } = await bering(folder, ['init', copy, ...COUNTRIES, url.replace('//', `//${user}@`)]);
    assert.equal(status, 0, stderr);
    appendFileSync(join(folder, 'bering.yaml'), 'rules: [regions.dlgp]\n');
    writeFileSync(
      join(folder, 'regions.dlgp'),
      `livesIn(C, K) :- customerCountry(C, Name), countryRepresentation:hasEnglishShortName(K, Label), Name = str(Label).
       within(X, Y) :- countryRepresentation:isSubregionOf(X, Y).
       within(X, Z) :- within(X, Y), within(Y, Z).`,
    );
    const checked = await bering(folder, ['check']);
    assert.equal(checked.status, 0, checked.stdout + checked.stderr);
    gateway = await startGateway(folder);
  });
  after(() => gateway?.close());

  const southAmerican = `livesIn(C, K), countryRepresentation:isSubregionOf(K, <${M49}SouthAmerica>)`;
  it('finds the 7 South American customers, and the one who is followed in the graph', async () => {
    assert.equal((await records(`?(C) :- ${southAmerican}.`)).length, 7);
    const followed = await records(`?(N) :- ${southAmerican}, customerId(C, N), fanCustomer(F, N), follows(_, F).`);
    assert.deepEqual(followed, [{ N: 56 }]);
  });

  it("sums Europe's invoices, and follows a change made directly in the file", async () => {
    const europe = async () => {
      const rows = await records(
        `?(C, I, T) :- livesIn(C, K), within(K, <${M49}Europe>), invoiceCustomer(I, C), invoiceTotal(I, T).`,
      );
      const cents = rows.reduce((sum, { T }) => sum + Math.round(100 * T), 0);
      return { customers: new Set(rows.map(({ C }) => C)).size, invoices: rows.length, total: cents / 100 };
    };
    assert.deepEqual(await europe(), { customers: 22, invoices: 154, total: 870.64 });
    new Database(copy).exec(`UPDATE Customer SET Country = 'France' WHERE CustomerId = 1`).close();
    assert.deepEqual(await europe(), { customers: 23, invoices: 161, total: 910.26 });
  });
});

/** The value with each of its lists in one fixed order. */
function unordered(value: any): any {
  if (Array.isArray(value)) return inOrder(value.map(unordered));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, unordered(field)]));
}
