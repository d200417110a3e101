import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { installComunica, installSparqlWrapper } from '../../stores/clients.js';
import { runTool } from '../../stores/server.js';
import { spawnServer } from '../support/cli.js';
import { post } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const folder = scratch();
const demo = await spawnServer(folder, ['demo', '--dir', join(folder, 'demo')]);
after(() => demo.stop());
const endpoint = `${demo.url}/sparql`;

const PREFIX = 'PREFIX : <urn:bering:name:> ';
/** Three stores, a rule and a path. */
const PATTERN = '?paper :cites+ :codd70 ; :about ?subject ; :title ?title';
const SELECT = `${PREFIX} SELECT DISTINCT ?title { ${PATTERN} } ORDER BY ?title`;
const CONSTRUCT = `${PREFIX} CONSTRUCT { :codd70 :ledTo ?title } { ${PATTERN} }`;
const ASK = `${PREFIX} ASK { ${PATTERN} }`;

const { data } = await post(demo.url, 'query ($q: String!) { answers(query: $q) { records } }', { q: SELECT });
const titles: string[] = data.answers.records.map(({ title }: { title: string }) => title);
assert.ok(titles.length > 3);

test('Comunica queries the demo, and finds out by itself that it is an endpoint', async () => {
  const installed = await installComunica();
  const { QueryEngine } = createRequire(join(installed, 'index.js'))('@comunica/query-sparql');
  const local = { type: 'serialized', value: '<urn:a> <urn:b> <urn:c> .', mediaType: 'text/turtle', baseIRI: 'urn:' };
  // With a second source it plans the query itself, and sends its parts.
  for (const sources of [[endpoint], [{ type: 'sparql', value: endpoint }], [endpoint, local]]) {
    const engine = new QueryEngine();
    const bindings = await (await engine.queryBindings(SELECT, { sources })).toArray();
    assert.deepEqual(bindings.map((each: any) => each.get('title').value).sort(), titles.toSorted());
    const quads = await (await engine.queryQuads(CONSTRUCT, { sources })).toArray();
    assert.deepEqual(new Set(quads.map((quad: any) => quad.object.value)), new Set(titles));
    assert.equal(await engine.queryBoolean(ASK, { sources }), true);
  }
});

test("Python's SPARQLWrapper queries the demo", async () => {
  const installed = await installSparqlWrapper();
  const script = `
import csv, io, json, sys
sys.path.insert(0, sys.argv[1])
from SPARQLWrapper import SPARQLWrapper, CSV, GET, JSON, POST, POSTDIRECTLY, TURTLE, URLENCODED
from rdflib import Graph
endpoint, select, construct, ask = sys.argv[2:]
found = []
for method, sending in [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]:
    def run(query, format=None):
        client = SPARQLWrapper(endpoint)
        client.setMethod(method)
        client.setRequestMethod(sending)
        client.setQuery(query)
        if format: client.setReturnFormat(format)
        return client.queryAndConvert()
    assert run(ask, JSON)['boolean']
    found.append([row['title']['value'] for row in run(select, JSON)['results']['bindings']])
    found.append([node.firstChild.data for node in run(select).getElementsByTagName('literal')])
    found.append([row['title'] for row in csv.DictReader(io.StringIO(run(select, CSV).decode()))])
    found.append(sorted(map(str, Graph().parse(data=run(construct, TURTLE), format='turtle').objects())))
    found.append(sorted(map(str, run(construct).objects())))
print(json.dumps(found))`;
  const found = JSON.parse(await runTool('python3', ['-c', script, installed, endpoint, SELECT, CONSTRUCT, ASK]));
  assert.deepEqual(found, Array(15).fill(titles));
});
