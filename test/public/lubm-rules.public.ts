import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import { parse } from 'csv-parse/sync';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startGateway } from '../support/gateway.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';

const { server, skip } = await realServer('Neo4j', startNeo4j);

const UB = 'http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#';
const cases: { name: string; query: string }[] = JSON.parse(readFileSync(publicData('lubm', 'cases.json'), 'utf8'));
const ANSWERS = `query ($query: String!, $reasoning: KbReasoning) {
  answers(query: $query, reasoning: $reasoning) { records complete warnings } }`;

describe('LUBM with univ-bench.owl, over SQLite, Neo4j and Oxigraph', { skip }, async () => {
  const claims = (names: string) => names.split(' ').map((name) => `ub:${name}`);
  const { url, user, password } = server;
  const config = {
    prefixes: { ub: UB },
    rules: [publicData('lubm', 'univ-bench.owl')],
    limits: { timeoutMs: 120_000, storeTimeoutMs: 60_000 },
    stores: {
      records: { kind: 'sqlite', path: 'records.db' },
      graph: { kind: 'neo4j', url, user, password, predicates: claims('advisor subOrganizationOf headOf worksFor') },
      triples: { kind: 'oxigraph', path: 'triples', predicates: claims('takesCourse Department GraduateStudent') },
    },
  };
  const gateway = await startGateway(scratch({ 'bering.yaml': JSON.stringify(config) }));
  after(() => gateway.close());
  await gateway.kb.load(readdirSync(publicData('lubm', 'data')).map((name) => publicData('lubm', 'data', name)));

  // FORWARD comes last, since AUTO would only read what it has left.
  for (const reasoning of ['AUTO', 'BACKWARD', 'FORWARD']) {
    test(`${reasoning} gives the published answers of all 14 queries, tuple for tuple`, async () => {
      for (let number = 1; number <= 14; number++) {
        const { query } = cases.find(({ name }) => name === `q${number}`)!;
        const file = publicData('lubm', 'answers', `answers_query${number}.csv`);
        const [header, ...published]: string[][] = parse(readFileSync(file));
        const { records, ...outcome } = (await gateway.data(ANSWERS, { query, reasoning })).answers;
        assert.deepEqual(outcome, { complete: true, warnings: [] });
        const found = records.map((record: any) => header!.map((column) => record[column]).join());
        assert.deepEqual(found.sort(), published.map((row) => row.join()).sort(), `query ${number}`);
      }
    });
  }

  test('the proof that someone chairs a department rests on Neo4j and Oxigraph', async () => {
    const { why } = await gateway.data(`{
      why(predicate: "ub:Chair", terms: ["<http://www.Department0.University0.edu/FullProfessor7>"]) { steps { store } } }`);
    const stores = why.steps.map((step: any) => step.store);
    assert.ok(stores.includes('graph') && stores.includes('triples'), stores.join());
  });
});
