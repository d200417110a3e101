import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { bering, spawnServer } from '../support/cli.js';
import { post } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const CONFIG = `
stores:
  records: { kind: sqlite, path: records.db }
  graph: { kind: oxigraph, path: graph, predicates: [knows, met] }
`;
const FACTS = String.raw`
name(ada, "Ada \"the\" \\ first\n😀"). name(bob, "=1+1"). name(cy, ""@en). born(ada, "1815-12-10"^^xsd:date).
knows(ada, bob). knows(bob, cy). met(ada, bob, 1833, <http://example.org/London>). big(9007199254740993, 1.5, true).
`;

async function loaded(facts = FACTS) {
  const folder = scratch({ 'bering.yaml': CONFIG, 'facts.dlgp': facts });
  const result = await bering(folder, ['load', 'facts.dlgp']);
  assert.equal(result.status, 0, result.stderr);
  return { folder, ...result };
}

const sortedLines = (text: string) => text.trim().split('\n').sort();

describe('the command line', { concurrency: 2 }, () => {
  test('load says what went where, and query prints each format', async () => {
    const { folder, stdout } = await loaded();
    assert.match(
      stdout,
      /^facts.dlgp: 8 atoms, (5 new in records, 3 new in graph|3 new in graph, 5 new in records)\.\n$/,
    );
    const query = '?(Who, Name) :- knows(ada, Who), name(Who, Name)';
    const table = await bering(folder, ['query', query, '--explain']);
    assert.equal(table.stdout, 'Who  Name\n---  ----\nbob  =1+1\n');
    assert.match(table.stderr, /knows\(ada, Who\) in graph/);
    const json = await bering(scratch(), ['query', query, '--format', 'json', '--config', join(folder, 'bering.yaml')]);
    assert.deepEqual(JSON.parse(json.stdout), [{ Who: 'bob', Name: '=1+1' }]);
    assert.equal((await bering(folder, ['query', query, '--format', 'csv'])).stdout, "Who,Name\r\nbob,'=1+1\r\n");
    assert.equal((await bering(folder, ['query', '? :- knows(X, Y)', '--param', 'X=cy'])).stdout, 'no\n');
  });

  test('export, then load into an empty knowledge base, gives the same atoms', async () => {
    const first = await bering((await loaded()).folder, ['export']);
    const second = await bering((await loaded(first.stdout)).folder, ['export']);
    assert.equal(sortedLines(first.stdout).filter((line) => line.endsWith(').')).length, 8);
    assert.deepEqual(sortedLines(second.stdout), sortedLines(first.stdout));
  });

  test('wrong usage exits 2, and a failure 1, with nothing on standard output', async () => {
    const folder = scratch({ 'bering.yaml': CONFIG });
    const cases: [string[], number, RegExp][] = [
      [[], 2, /Usage: bering/],
      [['qeury'], 2, /Did you mean query/],
      [['query', '? :- p(a)', '--format', 'xml'], 2, /table, json, csv/],
      [['serve', '--port', 'eighty'], 2, /A port is a number/],
      [['query', '?(X) :- p(X'], 1, /^Error: line 1, column 12: /],
      [['check', '--config', 'none.yaml'], 1, /There is no config at none.yaml/],
    ];
    for (const [args, status, message] of cases) {
      const result = await bering(folder, args);
      assert.deepEqual([result.status, result.stdout], [status, ''], result.stderr);
      assert.match(result.stderr, message);
    }
  });

  test('check lists violations in loaded data, and exits 1', async () => {
    const { folder } = await loaded('knows(ada, ada). knows(ada, bob).');
    assert.equal((await bering(folder, ['check'])).status, 0);
    writeFileSync(join(folder, 'bering.yaml'), `${CONFIG}rules: [rules.dlgp]`);
    writeFileSync(join(folder, 'rules.dlgp'), '[irreflexive] ! :- knows(X, X).');
    const { status, stdout } = await bering(folder, ['check']);
    assert.equal(status, 1);
    assert.match(stdout, /error +Violated by knows\(ada, ada\): .*irreflexive/);
  });

  test('a second process is refused, and what was added is there after a restart', async () => {
    const folder = scratch({ 'bering.yaml': CONFIG });
    const server = await spawnServer(folder, ['serve']);
    const added = await post(
      server.url,
      'mutation { addAtoms(text: "knows(a, b). age(b, 7).") { added } }',
      {},
      { admin: true },
    );
    assert.deepEqual(added, { data: { addAtoms: { added: 2 } } });
    const query = ['query', '?(A) :- knows(a, X), age(X, A)', '--format', 'json'];
    assert.equal(JSON.parse((await bering(folder, query)).stdout).length, 1);
    const refused = await bering(folder, ['export']);
    assert.equal(refused.status, 1);
    assert.match(refused.stderr, new RegExp(`in use by another Bering process \\(id ${server.pid}\\)`));
    assert.equal(await server.stop(), 0);
    assert.deepEqual(JSON.parse((await bering(folder, query)).stdout), [{ A: 7 }]);
  });

  test('demo serves from a folder of its own, with a token that it makes up, and keeps its changes', async () => {
    const [cwd, home] = [scratch(), scratch()];
    const env = { XDG_DATA_HOME: home, BERING_ADMIN_TOKEN: '' };
    const first = await spawnServer(cwd, ['demo'], env);
    assert.match(first.output(), /embedded store that stands in for Neo4j/);
    const token = /Admin token: (\w+)/.exec(first.output())![1];
    assert.equal(
      (await post(first.url, 'mutation { addAtoms(text: "paper(mine).") { added } }', {}, { token })).errors,
      undefined,
    );
    await first.stop();
    const second = await spawnServer(cwd, ['demo'], env);
    const { data } = await post(second.url, '{ check(predicate: "paper", terms: ["mine"]) stores { kind } }');
    await second.stop();
    assert.deepEqual(data, { check: true, stores: ['sqlite', 'oxigraph', 'oxigraph'].map((kind) => ({ kind })) });
    assert.deepEqual(readdirSync(cwd), []);
  });
});
