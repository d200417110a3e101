import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { bering } from '../support/cli.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';

const { server: neo4j, skip } = await realServer('Neo4j', startNeo4j);
const METHODS = ['AUTO', 'BACKTRACK', 'CSP', 'NATIVE'];
const PREFIXES = {
  ub: 'http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#',
  dc: 'http://purl.org/dc/elements/1.1/',
  swrc: 'http://swrc.ontoware.org/ontology#',
};

async function serve(files: string[], inNeo4j: string[], inOxigraph: string[]) {
  const stores = {
    records: { kind: 'sqlite', path: 'records.db' },
    graph: { kind: 'neo4j', url: neo4j.url, user: neo4j.user, password: neo4j.password, predicates: inNeo4j },
    triples: { kind: 'oxigraph', path: 'triples', predicates: inOxigraph },
  };
  const folder = scratch({ 'bering.yaml': JSON.stringify({ prefixes: PREFIXES, stores }) });
  const { status, stderr } = await bering(folder, ['load', ...files]);
  assert.equal(status, 0, stderr);
  const gateway = await startGateway(folder);
  after(() => gateway.close());
  return gateway;
}

async function ask(gateway: TestGateway, query: string, method = 'AUTO') {
  const text =
    'query ($query: String!, $method: KbMethod) { answers(query: $query, method: $method) { rows plan { steps { stores calls } } } }';
  const { rows, plan } = (await gateway.data(text, { query, method })).answers;
  const steps = plan.steps as { stores: string[]; calls: number }[];
  return {
    count: rows.length,
    calls: steps.reduce((sum, { calls }) => sum + calls, 0),
    stores: new Set(steps.flatMap(({ stores }) => stores)),
  };
}

function casesOf(set: string): { name: string; query: string; count: number; statedCount: number }[] {
  return JSON.parse(readFileSync(publicData(set, 'cases.json'), 'utf8'));
}

describe('SP²Bench over SQLite, Neo4j and Oxigraph', { skip }, async () => {
  const gateway = await serve([publicData('sp2bench', '1ktriples.n3')], ['dc:creator'], ['swrc:journal']);
  for (const { name, query, count } of casesOf('sp2bench'))
    test(`${name} has ${count} answers`, async () => {
      for (const method of METHODS) assert.equal((await ask(gateway, query, method)).count, count, method);
    });
  test('q3 reads all three stores', async () =>
    assert.equal((await ask(gateway, casesOf('sp2bench')[2]!.query)).stores.size, 3));
});

describe('LUBM without rules over SQLite, Neo4j and Oxigraph', { skip }, async () => {
  const files = readdirSync(publicData('lubm', 'data')).map((name) => publicData('lubm', 'data', name));
  const gateway = await serve(
    files,
    ['ub:advisor', 'ub:memberOf', 'ub:subOrganizationOf', 'ub:worksFor', 'ub:emailAddress'],
    ['ub:takesCourse', 'ub:teacherOf'],
  );
  for (const { name, query, statedCount } of casesOf('lubm'))
    test(`${name} has ${statedCount} answers`, async () => {
      for (const method of METHODS) assert.equal((await ask(gateway, query, method)).count, statedCount, method);
    });
  test('the SPARQL forms give the same counts', async () => {
    const names = readdirSync(publicData('lubm', 'sparql'));
    assert.equal(names.length, 14);
    for (const file of names) {
      const { count } = await ask(gateway, readFileSync(publicData('lubm', 'sparql', file), 'utf8'));
      assert.equal(count, casesOf('lubm').find(({ name }) => file === `${name}.rq`)!.statedCount, file);
    }
  });
  test('star makes fewer than 100 store calls', async (t) => {
    const { calls, stores } = await ask(gateway, casesOf('lubm').find(({ name }) => name === 'star')!.query);
    t.diagnostic(`${calls} calls`);
    assert.ok(calls < 100 && stores.size === 3, `${calls} calls to ${[...stores]}`);
  });
});
