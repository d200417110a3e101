import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import { parse } from 'csv-parse/sync';
import { startFuseki } from '../../stores/fuseki/server.js';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import type { Server } from '../../stores/server.js';
import { ADMIN_TOKEN, startGateway } from '../support/gateway.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';

const started = await Promise.all([
  realServer('Neo4j', startNeo4j),
  realServer('PostgreSQL', startPostgres),
  realServer('MariaDB', startMariadb),
  realServer('Fuseki', startFuseki),
]);
const [neo4j, postgres, mariadb, fuseki] = started.map(({ server }) => server);
const skip = started.find(({ skip }) => skip)?.skip ?? false;

const prefixes = { ub: 'http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#' };
const cases: { name: string; query: string; count: number; statedCount: number }[] = JSON.parse(
  readFileSync(publicData('lubm', 'cases.json'), 'utf8'),
);
const ANSWERS = `query ($query: String!, $reasoning: KbReasoning) {
  answers(query: $query, reasoning: $reasoning) { records complete plan { steps { stores } } } }`;

async function serve(config: object) {
  const gateway = await startGateway(scratch({ 'bering.yaml': JSON.stringify({ prefixes, ...config }) }));
  after(() => gateway.close());
  return gateway;
}

function store(kind: string, { url, user, password }: Server, names: string) {
  return { kind, url, user, password, predicates: names.split(' ').map((name) => `ub:${name}`) };
}

describe('LUBM over SQLite, Neo4j, PostgreSQL, MariaDB, Fuseki and a second gateway', { skip }, async () => {
  const files = readdirSync(publicData('lubm', 'data')).map((name) => publicData('lubm', 'data', name));
  const second = await serve({ stores: { own: { kind: 'sqlite', path: 'own.db' } } });
  const stores = {
    sqlite: { kind: 'sqlite', path: 'records.db' },
    neo4j: store('neo4j', neo4j!, 'advisor subOrganizationOf headOf'),
    postgres: store('postgres', postgres!, 'memberOf GraduateStudent publicationAuthor'),
    mariadb: store('mysql', mariadb!, 'worksFor emailAddress undergraduateDegreeFrom'),
    fuseki: store('sparql', fuseki!, 'takesCourse Department FullProfessor'),
    gateway: { ...store('bering', second as any, 'teacherOf UndergraduateStudent telephone'), token: ADMIN_TOKEN },
  };
  const gateway = await serve({
    stores,
    rules: [publicData('lubm', 'univ-bench.owl')],
    limits: { timeoutMs: 120_000, storeTimeoutMs: 60_000 },
  });
  await gateway.kb.load(files);

  // takesCourse is split: department 0 moves to the second gateway, and department 1 is then both there and in Fuseki.
  const { rows } = await gateway.kb.ask('?(X, C) :- ub:takesCourse(X, C).', { reasoning: 'NONE' });
  const coursesIn = (department: RegExp) => ({
    text: rows.flatMap((row) => (department.test(row[0]!) ? [`ub:takesCourse(${row.join()}).`] : [])).join('\n'),
  });
  await gateway.kb.removeAtoms(coursesIn(/Department0\./));
  await second.kb.addAtoms(coursesIn(/Department[01]\./));
  await Promise.all(gateway.kb.federation.handles.map((handle) => handle.probe()));

  const asked = new Set<string>();
  async function ask(query: string, reasoning = 'AUTO') {
    const { records, complete, plan } = (await gateway.data(ANSWERS, { query, reasoning })).answers;
    assert.ok(complete);
    for (const step of plan.steps) for (const name of step.stores) asked.add(name);
    return records as Record<string, string>[];
  }

  for (const { name, query, count, statedCount } of cases.filter(({ name }) => /^q\d+$/.test(name))) {
    test(`${name} has the ${count} published answers, and ${statedCount} without rules`, async () => {
      const [header, ...published]: string[][] = parse(
        readFileSync(publicData('lubm', 'answers', `answers_query${name.slice(1)}.csv`)),
      );
      const records = await ask(query);
      assert.equal(records.length, count);
      assert.deepEqual(
        records.map((record) => header!.map((column) => record[column]).join()).sort(),
        published.map((row) => row.join()).sort(),
      );
      assert.equal((await ask(query, 'NONE')).length, statedCount);
    });
  }

  test('every store took part, and takesCourse is split over two', () => {
    for (const name of Object.keys(stores)) assert.ok(asked.has(name), name);
    assert.deepEqual(gateway.kb.predicates().find(({ name }) => name.endsWith('#takesCourse>'))!.stores, [
      'fuseki',
      'gateway',
    ]);
  });
});
