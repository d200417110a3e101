import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import pg from 'pg';
import { startPostgres } from '../../stores/postgres/server.js';
import { openKnowledgeBase } from '../../src/index.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { graphRows, isomorphic } from './rdf-rows.js';
import { graphAt } from './w3c-manifest.js';

const { server, skip } = await realServer('PostgreSQL', startPostgres);
const { graph, value } = graphAt(publicData('r2rml', 'manifest.ttl'));
const CASES = 'http://purl.org/NET/rdb2rdf-test#';
const textOf = (...path: string[]) => readFileSync(publicData('r2rml', ...path), 'utf8');

/** All triples, after a check that each is also found from its subject and from its object. */
async function triplesOf(mapping: string) {
  const { url, user, password } = server;
  const stores = { source: { kind: 'postgres', url, user, password, readOnly: true, mappings: [mapping] } };
  const kb = await openKnowledgeBase(join(scratch({ 'bering.yaml': JSON.stringify({ stores }) }), 'bering.yaml'));
  try {
    const { rows } = await kb.ask('CONSTRUCT WHERE { ?s ?p ?o }');
    for (const [s, p, o] of rows) {
      assert.ok((await kb.ask(`?(O) :- triple(${s}, ${p}, O).`)).rows.flat().includes(o!), `from ${s}`);
      assert.ok((await kb.ask(`?(S) :- triple(S, ${p}, ${o}).`)).rows.flat().includes(s!), `from ${o}`);
    }
    return rows;
  } finally {
    await kb.close();
  }
}

test('the R2RML test cases give their graphs on PostgreSQL, or a located error', { skip }, async (t) => {
  const address = Object.assign(new URL(server.url), { username: server.user, password: server.password });
  const client = new pg.Client(address.href);
  await client.connect();
  const failed: string[] = [];
  const counts = { valid: 0, invalid: 0 };
  for (const entry of graph.getSubjects(`${CASES}mappingDocument`, null, null)) {
    const id = entry.value.replace(/.*#/, '');
    const of = (property: string, subject = entry) => value(subject, CASES + property)!.value;
    const script = of('sqlScriptFile', value(entry, `${CASES}database`) as typeof entry).replace(
      'd016',
      '$&-postgresql',
    );
    await client.query(`DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${textOf('databases', script)}`);
    const triples = triplesOf(publicData('r2rml', id, of('mappingDocument')));
    const isValid = of('hasExpectedOutput') === 'true';
    counts[isValid ? 'valid' : 'invalid']++;
    try {
      if (!isValid) await assert.rejects(triples, { message: /r2rml\w*\.ttl:\d+:\d+: / });
      else
        assert.ok(
          isomorphic(await triples, graphRows(textOf(id, of('output')), 'application/n-quads')),
          JSON.stringify(await triples),
        );
    } catch (error) {
      failed.push(`${id}: ${(error as Error).message.slice(0, 500)}`);
    }
  }
  await client.end();
  t.diagnostic(`${counts.valid + counts.invalid - failed.length} of ${counts.valid + counts.invalid} pass`);
  assert.deepEqual(failed, []);
  assert.deepEqual(counts, { valid: 50, invalid: 12 });
});
