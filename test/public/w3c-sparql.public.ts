import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { after, test } from 'node:test';
import type { Term } from 'n3';
import type { Atom } from '../../src/logic/index.js';
import { atomsAt } from '../formats/reading.js';
import { startGateway } from '../support/gateway.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';
import { distinct, graphRows, isomorphic } from './rdf-rows.js';
import { csvResult, jsonResult, rdfResult, tsvResult, xmlResult, type Result, type Table } from './sparql-results.js';
import { MF, manifestOf } from './w3c-manifest.js';

const QT = 'http://www.w3.org/2001/sw/DataAccess/tests/test-query#';
const HT = 'http://www.w3.org/2011/http#';
const NOT_QUERY_SUITES = ['entailment', 'protocol', 'service-description'];

const manual = readFileSync(new URL('../../docs/sparql.md', import.meta.url), 'utf8');
const rows = [...manual.slice(manual.indexOf('## W3C')).matchAll(/^\|(.*)\|(.*)\|(.*)\|$/gm)];

/**
 * The manual lists the tests that are not passed, by cause, with a count for each version. A test belongs to the
 * first row that names it, or whose refusal it gets. Each listed test must really fail, so that the list stays true.
 */
const CAUSES = rows.slice(2).map(([, cause, counts, tests]) => ({
  cause: cause!.trim(),
  counts: counts!.split(',').map(Number),
  refusal: /named graphs/.test(cause!)
    ? /one graph/
    : /extension functions/.test(cause!)
      ? /The function <.* is not supported/
      : undefined,
  names: [...tests!.matchAll(/`([\w*/-]+)`/g)].map(([, name]) => new RegExp(`(^|/)${name!.replace('*', '.*')}$`)),
}));

const gateway = await startGateway(scratch({ 'bering.yaml': 'stores:\n  main: { kind: sqlite, path: main.db }\n' }));
after(() => gateway.close());
let stated: Atom[] = [];
let statedFiles = '';

async function state(suite: string, files: string[]) {
  if (statedFiles === (statedFiles = `${suite} ${files}`)) return;
  const read = files.map((file, i) =>
    atomsAt(publicData('w3c', suite, file), { base: baseOf(suite, file), scope: `s${i}` }),
  );
  const add = (await Promise.all(read)).flat();
  await gateway.kb.change(async () => ({ add, remove: stated }));
  stated = add;
}

const baseOf = (suite: string, file: string) => `https://w3c.github.io/rdf-tests/sparql/${suite}/${file}`;
const textOf = (suite: string, file: string) => readFileSync(publicData('w3c', suite, file), 'utf8');

const READERS: Record<string, [string, (text: string, base?: string) => Result]> = {
  srx: ['application/sparql-results+xml', xmlResult],
  srj: ['application/sparql-results+json', jsonResult],
  tsv: ['text/tab-separated-values', tsvResult],
  csv: ['text/csv', csvResult],
  ttl: ['text/turtle', (text, base) => rdfResult(text, 'text/turtle', base)],
  rdf: ['application/rdf+xml', (text, base) => rdfResult(text, 'application/rdf+xml', base)],
};

function send(suite: string, file: string, accept = '*/*') {
  const body = `BASE <${baseOf(suite, file)}> ${textOf(suite, file)}`;
  return fetch(`${gateway.url}/sparql`, {
    method: 'POST',
    headers: { 'content-type': 'application/sparql-query', accept },
    body,
  });
}

async function run(
  suite: string,
  { manifest: { value, values, file }, entry, type, action, result }: ReturnType<typeof manifestOf>[number],
) {
  if (type.includes('Syntax')) {
    const reply = await send(suite, action);
    const text = await reply.text();
    if (type.startsWith('Positive')) return assert.equal(reply.status, 200, text);
    assert.equal(reply.status, 400, 'It was accepted');
    // What is refused before its mistake is reached proves nothing.
    return assert.doesNotMatch(text, /is not supported/, text);
  }
  const given = value(entry, `${MF}action`)!;
  const query = file(value(given, `${QT}query`))!;
  await state(
    suite,
    values(given, `${QT}data`).map((node) => file(node)!),
  );
  const [format, read] = READERS[result!.split('.').at(-1)!]!;
  const expected = read(textOf(suite, result!), baseOf(suite, result!));
  const isRdf = /turtle|rdf/.test(format) && !Array.isArray(expected);
  const [accept, readOurs] = isRdf ? READERS['srj']! : [format, read];
  const reply = await send(suite, query, accept);
  const text = await reply.text();
  assert.equal(reply.status, 200, text);
  const found = readOurs(text);
  if (typeof expected === 'boolean') return assert.equal(found, expected);
  if (Array.isArray(expected)) return assert.ok(isomorphic(found as [], expected), text);
  assert.deepEqual((found as Table).variables.toSorted(), expected.variables.toSorted());
  const isLax = value(entry, `${MF}resultCardinality`) !== undefined;
  const [ours, theirs] = [found as Table, expected].map(({ solutions }) => {
    const all = solutions.map((solution) => expected.variables.map((name) => solution[name] ?? null));
    return isLax ? distinct(all) : all;
  });
  const isOrdered = /ORDER\s+BY[^}]*$/i.test(textOf(suite, query));
  assert.ok(isomorphic(ours!, theirs!, isOrdered), `${JSON.stringify(ours)} is not ${JSON.stringify(theirs)}`);
}

for (const [index, version] of ['sparql10', 'sparql11'].entries()) {
  test(`the W3C ${version} query tests pass through /sparql, apart from those that the manual lists`, async (t) => {
    const folders = readdirSync(publicData('w3c', version), { withFileTypes: true }).flatMap((each) =>
      each.isDirectory() && !NOT_QUERY_SUITES.includes(each.name) ? each.name : [],
    );
    const counts = CAUSES.map(() => 0);
    const surprises: string[] = [];
    let [all, passed] = [0, 0];
    for (const folder of folders) {
      for (const entry of manifestOf(`${version}/${folder}`)) {
        const name = `${folder}/${entry.id}`;
        const failure = await run(`${version}/${folder}`, entry).then(
          () => undefined,
          (error: Error) => error.message,
        );
        const cause = CAUSES.findIndex(
          ({ names, refusal }) => names.some((each) => each.test(name)) || refusal?.test(failure ?? ''),
        );
        all++;
        if (failure === undefined) passed++;
        else if (cause >= 0) counts[cause]!++;
        else surprises.push(`${name}: ${failure.replace(/\s+/g, ' ').slice(0, 600)}`);
      }
    }
    t.diagnostic(`${passed} of ${all} pass`);
    assert.deepEqual(surprises, []);
    assert.deepEqual(
      CAUSES.map(({ cause }, i) => [cause, counts[i]]),
      CAUSES.map(({ cause, counts: listed }) => [cause, listed[index]]),
    );
    assert.ok(manual.includes(`${passed} of ${all}`));
  });
}

test('the W3C protocol tests for queries pass, and those that use named graphs are refused', async (t) => {
  const entries = manifestOf('sparql11/protocol').filter(({ id }) => id.includes('quer'));
  const refused: string[] = [];
  for (const {
    manifest: { value, values, list, file },
    entry,
    id,
  } of entries) {
    const graphs = values(entry, 'http://www.w3.org/2009/sparql/tests/test-update#graphData');
    await state(
      'sparql11/protocol',
      graphs.map((graph) => file(value(graph, 'http://www.w3.org/2009/sparql/tests/test-update#graph'))!),
    );
    for (const request of list(value(value(entry, `${MF}action`)!, `${HT}requests`))) {
      const of = (node: Term | undefined, predicate: string) => node && value(node, predicate)?.value;
      const content = value(request, `${HT}body`);
      const chars = of(content, 'http://www.w3.org/2011/content#chars');
      const isWide = of(content, 'http://www.w3.org/2011/content#characterEncoding') === 'UTF-16';
      const reply = await fetch(gateway.url + of(request, `${HT}absolutePath`), {
        method: of(request, `${HT}methodName`)!,
        headers: list(value(request, `${HT}headers`)).map((header) => [
          of(header, `${HT}fieldName`)!,
          of(header, `${HT}fieldValue`)!,
        ]),
        body: chars === undefined ? null : Buffer.from(chars, isWide ? 'utf16le' : 'utf8'),
      });
      const text = await reply.text();
      if (reply.status === 400 && /one graph/.test(text) && refused.push(id)) continue;
      const expected = value(request, `${HT}resp`)!;
      const statuses = values(expected, `${MF}expectedStatus`).map((status) => status.value.slice(-3));
      assert.ok(statuses.includes(`${String(reply.status)[0]}xx`), `${id}: ${reply.status} ${text}`);
      const [format, answer] = [of(expected, `${MF}expectedFormat`), of(expected, `${MF}expectedBoolean`)];
      const type = reply.headers.get('content-type')!.split(';')[0]!;
      if (format === 'RDF') graphRows(text, type);
      else if (format)
        assert.deepEqual(
          [type, typeof jsonResult(text)],
          [READERS['srj']![0], format === 'boolean' ? 'boolean' : 'object'],
          id,
        );
      if (answer) assert.equal(String(jsonResult(text)), answer, id);
    }
  }
  t.diagnostic(`${entries.length - refused.length} of ${entries.length} pass`);
  assert.deepEqual(refused.sort(), [
    'query_dataset_full',
    'query_dataset_named_graphs_get',
    'query_dataset_named_graphs_post',
    'query_multiple_dataset',
  ]);
  assert.ok(manual.includes(`${entries.length - refused.length} of ${entries.length}`));
});
