import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import Sqlite from 'better-sqlite3';
import { compare, htmlReport, textReport } from '../../src/tools/compare/index.js';
import { hasRun, measure } from '../../src/tools/compare/measure.js';
import { recommend } from '../../src/tools/compare/recommend.js';
import { readConfig } from '../../src/app/config/index.js';
import { saveRecommendation } from '../../src/tools/move/placement.js';
import { withKnowledgeBase } from '../../src/app/open.js';
import { Deadline } from '../../src/store/index.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { bering } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';

const { server, skip } = await realServer('PostgreSQL', startPostgres);

const CONFIG = `stores:
  main: { kind: sqlite, path: main.db }
  graph: { kind: oxigraph, path: graph, predicates: [knows] }
  own: { kind: sqlite, path: own.db, readOnly: true, views: { minor: { sql: SELECT age FROM young } } }
`;
const QUERIES = `[<b>triangles</b>] ?(X, Y, Z) :- knows(X, Y), knows(Y, Z), knows(Z, X).
?(X, Y) :- knows(X, Y), age(Y, A), minor(A).`;

async function project() {
  const facts = Array.from({ length: 30 }, (_, i) => `age(n${i}, ${i}). knows(n${i}, n${(i + 10) % 30}).`);
  const folder = scratch({
    'bering.yaml': CONFIG,
    'facts.dlgp': `${facts.join('\n')} open(). wide(a, b, c, d).`,
    'asked.dlgp': QUERIES,
    'some.rq': 'SELECT ?x WHERE { ?x <age> ?a } LIMIT 4',
  });
  new Sqlite(join(folder, 'own.db'))
    .exec('CREATE TABLE young (age INTEGER); INSERT INTO young VALUES (1), (2)')
    .close();
  const config = await readConfig(join(folder, 'bering.yaml'));
  await withKnowledgeBase(config, (kb) => kb.load([join(folder, 'facts.dlgp')]));
  const run = (files: string[], more = {}) =>
    compare(config, {
      ...{ queryFiles: files.map((name) => join(folder, name)), servers: undefined, runs: 1 },
      ...{ deadline: new Deadline(), onStep() {}, ...more },
    });
  return { folder, config, run };
}

describe('compare', () => {
  it('gets the same answers from every store by every method, with views read in place', async () => {
    const { folder, run } = await project();
    const comparison = await run(['asked.dlgp', 'some.rq']);
    assert.deepEqual([comparison.atoms, comparison.predicates, comparison.stores.length], [62, 4, 4]);
    for (const { label, cells, bytes } of comparison.stores) {
      const answers = cells.map((row) => row.map((cell) => hasRun(cell) && cell.answers));
      assert.deepEqual(answers, [Array(4).fill(30), Array(4).fill(2), Array(4).fill(4)], label);
      assert.equal(Boolean(bytes), label !== 'As configured');
      const [, backtrack, native] = cells[0]!.filter(hasRun);
      assert.ok(backtrack!.enumerate > 0 && backtrack!.join === 0 && native!.join > 0, label);
      for (const cell of cells.flat().filter(hasRun))
        assert.ok(cell.enumerate + cell.check + cell.join <= cell.milliseconds);
    }
    assert.match(textReport(comparison), /^asked 2 +As configured +2 /m);
    assert.doesNotMatch(htmlReport(comparison), /<b>|<script|<link|url\(|src=/);
    assert.equal(readFileSync(join(folder, 'bering.yaml'), 'utf8'), CONFIG);
    assert.ok(!existsSync(join(folder, '.bering', 'compare')));
  });

  it('names the place of a wrong query, and clears up when it is stopped', async () => {
    const { folder, run } = await project();
    await assert.rejects(run([]), /Name a file of queries/);
    await assert.rejects(run(['facts.dlgp']), /facts\.dlgp.*1.*This is no query/);
    const deadline = new Deadline();
    const onStep = (step: string) => step.startsWith('Timing') && deadline.cancel();
    await assert.rejects(run(['asked.dlgp'], { deadline, onStep }), { code: 'CANCELLED' });
    assert.deepEqual(
      ['compare', 'placement.json'].filter((name) => existsSync(join(folder, '.bering', name))),
      [],
    );
  });

  it('measures a scratch server, leaves it empty, and refuses one that is not', { skip }, async () => {
    const { folder, run } = await project();
    const { url, user, password } = server;
    const servers = join(folder, 'servers.yaml');
    writeFileSync(
      servers,
      JSON.stringify({ dataDir: 'other', stores: { pg: { kind: 'postgres', url, user, password } } }),
    );
    const { label, cells, bytes } = (await run(['asked.dlgp'], { servers })).stores.at(-1)!;
    assert.deepEqual([label, bytes, cells.flat().every(hasRun)], ['pg (postgres)', undefined, true]);
    const using = async () =>
      withKnowledgeBase(await readConfig(servers), (kb) => kb.load([join(folder, 'facts.dlgp')]));
    assert.equal((await using())[0]!.added['pg'], 62);
    await assert.rejects(run(['asked.dlgp'], { servers }), /"pg \(postgres\)" has atoms of \w+\. It must be empty/);
    assert.equal((await using())[0]!.added['pg'], 0);
  });

  it('writes its page, and move applies a recommendation, from the command line', async () => {
    const { folder, config } = await project();
    const compared = await bering(folder, ['compare', 'some.rq', '--runs', '1']);
    assert.match(compared.stdout, /on disk.*in enumerate.*in check/, compared.stderr);
    assert.match(readFileSync(join(folder, 'compare.html'), 'utf8'), /Recommended placement/);
    const newStores = { single: { kind: 'sqlite', path: 'single.db', encoding: 'single' } };
    saveRecommendation(config.dataDir, { moves: [{ predicate: 'knows', store: 'single' }], newStores });
    const moved = await bering(folder, ['move', '--recommended']);
    assert.equal(moved.stdout, 'Updated bering.yaml.\nMoved knows to single: 30 atoms.\n', moved.stderr);
  });

  it('does not time a store whose answers differ', async () => {
    const giving = (answers: number, digest: bigint) => ({
      trial: { run: async () => ({ answers, digest, milliseconds: 1 }) },
    });
    const cells = await measure({} as never, [giving(2, 7n), giving(3, 7n), giving(2, 8n)] as never, 1);
    assert.deepEqual(cells.slice(1), [{ failure: 'It gave 3 answers, not 2.' }, { failure: 'It gave other answers.' }]);
  });
});

describe('the recommendation', () => {
  /** `cost` gives a query's time from the stores of the predicates that it reads. */
  async function recommended(reads: string[][], cost: (query: number, stores: string[]) => number) {
    const timing = (at: (name: string) => string) => reads.map((names, query) => cost(query, names.map(at)));
    const placed = (placement: ReadonlyMap<string, string>) => timing((name) => placement.get(name) ?? 'here');
    const whole = new Map(['x', 'y'].map((store) => [store, timing(() => store)]));
    const best = await recommend({ current: placed(new Map()), whole, reads }, async (a, b) => [placed(a), placed(b)]);
    return Object.fromEntries(best);
  }

  it('gives each query its best store', async () => {
    const cost = (query: number, [store]: string[]) => (store === ['x', 'y'][query] ? 10 : 100);
    assert.deepEqual(await recommended([['p'], ['q']], cost), { p: 'x', q: 'y' });
  });

  it('does not split a join that is dear across stores', async () => {
    const cost = (query: number, stores: string[]) =>
      query ? (stores[0] === 'y' ? 1 : 50) : stores.every((store) => store === 'x') ? 10 : 500;
    assert.deepEqual(await recommended([['p', 'q'], ['q']], cost), { p: 'x', q: 'x' });
  });

  it('moves nothing for a small gain, or at the price of a query', async () => {
    assert.deepEqual(await recommended([['p']], (_, [store]) => (store === 'here' ? 100 : 90)), {});
    const cost = (query: number, [store]: string[]) => (store === 'here' ? 100 : query ? Infinity : 1);
    assert.deepEqual(await recommended([['p'], ['p']], cost), {});
  });

  it('moves for a query that fails where it is', async () => {
    assert.deepEqual(await recommended([['p']], (_, [store]) => (store === 'y' ? 900 : Infinity)), { p: 'y' });
  });
});
