// What an application asks of a large shop: npm run bench -- applications [--purchases N] [PART...]
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startMariadb } from '../stores/mariadb/server.js';
import { startNeo4j } from '../stores/neo4j/server.js';
import { startPostgres } from '../stores/postgres/server.js';
import { serveAcross, serveInit, type Gateway } from './applications/projects.js';
import { QUERIES, bodyMaker, constantsFor, leavesOf, type AppQuery } from './applications/queries.js';
import { mysqlShop, neo4jShop, postgresShop, sqliteShop, type Shop } from './applications/shop.js';
import { compileInto } from './compiled.js';
import { figure, geometricMean, markdownTable, median, medianTimes } from './measure.js';
import { postgraphileCommand } from './peers/postgraphile/install.js';
import { temporaryFolder } from './placement.js';
import { post, serve } from './processes.js';
import { requestsPerSecond } from './typed-load.js';

const PARTS = {
  peer: againstPostgraphile,
  statements: againstStatements,
  across: acrossStores,
  scale: atTenTimesTheSize,
};
const { values, positionals } = parseArgs({
  options: { purchases: { type: 'string', default: '1000000' } },
  allowPositionals: true,
});
const PURCHASES = Number(values.purchases);
assert.ok(PURCHASES >= 10_000 && PURCHASES % 100 === 0, '--purchases takes a multiple of 100, from 10,000');
for (const part of positionals) assert.ok(part in PARTS, `The parts are ${Object.keys(PARTS).join(', ')}`);

const COMPARED = 3;
const WARM_UP_MS = 1500;
const ROUNDS = 5;
const ROUND_MS = 250;

/** One server's way to ask a query. */
interface Side {
  readonly url: string;
  readonly body: ReturnType<typeof bodyMaker>;
  readonly purchases: number;
}

const folder = temporaryFolder();
const once = <T>(make: () => Promise<T>): (() => Promise<T>) => {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
};
const postgres = await startPostgres();
const shop = once(() => postgresShop(postgres, 'shop', PURCHASES));
const single = once(async () => serveInit(folder, await shop()));
const sqlite = once(async () => sqliteShop(join(folder, 'shop.db'), PURCHASES));
const parts = positionals.length ? positionals : Object.keys(PARTS);
const graph = once(async () =>
  neo4jShop(await startNeo4j({ fullSpeed: true }), PURCHASES, parts.includes('statements')),
);

await compileInto(join(folder, 'js'));
for (const part of parts) console.log(`\n${await PARTS[part as keyof typeof PARTS]()}`);
process.exit();

function sideOf({ url, customers }: Gateway, query: AppQuery, purchases: number = PURCHASES): Side {
  return { url, body: bodyMaker(query.bering, customers), purchases };
}

async function answerOf({ url, body }: Side, constants: Parameters<Side['body']>[0]): Promise<string[]> {
  const { data, errors } = await post(url, body(constants));
  assert.equal(errors, undefined, JSON.stringify(errors));
  return leavesOf(data);
}

async function compareAnswers(query: AppQuery, sides: readonly Side[]): Promise<void> {
  const next = constantsFor(PURCHASES, 0);
  for (let i = 0; i < COMPARED; i++) {
    const constants = next();
    const answers = await Promise.all(sides.map((side) => answerOf(side, constants)));
    const [first, ...others] = answers.map((leaves) => (query.isUnordered ? leaves.toSorted() : leaves));
    assert.ok(first!.length, `"${query.name}" has no answer`);
    for (const other of others) assert.deepEqual(other, first, `The answers to "${query.name}" differ`);
  }
}

/** For each side, the milliseconds that it spends on a request. They take turns, and get the same series of constants. */
async function timesOf(query: AppQuery, sides: readonly Side[], clients: number): Promise<number[]> {
  console.error(`  ${query.name}, ${clients} at once`);
  const round = async (seed: number, milliseconds: number): Promise<number[]> => {
    const times = [];
    for (const { url, body, purchases } of sides) {
      const next = constantsFor(purchases, seed);
      times.push(1000 / (await requestsPerSecond(url, () => body(next()), clients, milliseconds)));
    }
    return times;
  };
  if (clients === 1) await round(1, WARM_UP_MS);
  const rounds: number[][] = [];
  while (rounds.length < (query.kind === 'page' || clients === 1 ? ROUNDS : 1))
    rounds.push(await round(rounds.length + 2, ROUND_MS));
  return sides.map((_, i) => median(rounds.map((times) => times[i]!)));
}

function times(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}

async function againstPostgraphile(): Promise<string> {
  const [node, script] = await postgraphileCommand();
  const [gateway, peer] = [await single(), await serve(node, [script, (await shop()).settings['url']!], folder)];
  const rows: string[][] = [];
  const gains: number[][] = [[], []];
  for (const query of QUERIES.filter(({ postgraphile }) => postgraphile)) {
    const sides = [
      sideOf(gateway, query),
      { url: peer.url, body: bodyMaker(query.postgraphile!, undefined), purchases: PURCHASES },
    ];
    await compareAnswers(query, sides);
    const measured = [await timesOf(query, sides, 1), await timesOf(query, sides, 16)] as [number, number][];
    if (query.kind === 'page') measured.forEach(([ours, theirs], i) => gains[i]!.push(theirs / ours));
    rows.push([
      query.name,
      ...measured.flatMap(([ours, theirs]) => [figure(ours), figure(theirs), times(theirs / ours)]),
    ]);
  }
  peer.child.kill();
  rows.push(['lookups and pages, geometric mean', ...gains.flatMap((all) => ['', '', times(geometricMean(all))])]);
  return markdownTable(
    ['ms a request', 'Bering', 'PostGraphile', 'gain', 'Bering, 16 clients', 'PostGraphile', 'gain'],
    rows,
  );
}

async function againstStatements(): Promise<string> {
  const rows: string[][] = [];
  const shops: (() => Promise<Shop>)[] = [
    shop,
    async (): Promise<Shop> => mysqlShop(await startMariadb(), PURCHASES),
    sqlite,
    graph,
  ];
  for (const open of shops) {
    const database = await open();
    const gateway = database.kind === 'postgres' ? await single() : await serveInit(folder, database);
    for (const query of QUERIES.filter(({ handWritten }) => handWritten)) {
      const [side, write] = [sideOf(gateway, query), query.handWritten![database.kind === 'neo4j' ? 'cypher' : 'sql']];
      const [ours, theirs] = [constantsFor(PURCHASES, 1), constantsFor(PURCHASES, 1)];
      assert.deepEqual(await answerOf(side, ours()), leavesOf(await database.rows(write(theirs()))));
      const [gatewayMs, plainMs] = await medianTimes(
        [(): unknown => answerOf(side, ours()), (): unknown => database.rows(write(theirs()))],
        1000,
      );
      rows.push([database.kind, query.name, figure(gatewayMs!), figure(plainMs!), times(gatewayMs! / plainMs!)]);
    }
    if (database.kind !== 'postgres') gateway.child.kill();
  }
  return markdownTable(['database', 'query', 'Bering, ms', 'hand-written', 'ratio'], rows);
}

async function acrossStores(): Promise<string> {
  const gateways = [
    await single(),
    await serveAcross(folder, await shop(), await sqlite()),
    await serveAcross(folder, await shop(), await graph()),
  ];
  const rows: string[][] = [];
  const ratios: number[][] = [[], []];
  for (const query of QUERIES) {
    const sides = gateways.map((gateway) => sideOf(gateway, query));
    await compareAnswers(query, sides);
    const [one, ...others] = await timesOf(query, sides, 1);
    others.forEach((ms, i) => ratios[i]!.push(ms / one!));
    rows.push([query.name, figure(one!), ...others.flatMap((ms) => [figure(ms), times(ms / one!)])]);
  }
  for (const { child } of gateways.slice(1)) child.kill();
  rows.push(['geometric mean', '', ...ratios.flatMap((all) => ['', times(geometricMean(all))])]);
  return markdownTable(
    ['ms a request', 'one PostgreSQL', 'customers in SQLite', 'ratio', 'customers in Neo4j', 'ratio'],
    rows,
  );
}

async function atTenTimesTheSize(): Promise<string> {
  const large = await serveInit(folder, await postgresShop(postgres, 'large', 10 * PURCHASES));
  const rows: string[][] = [];
  for (const query of QUERIES.filter(({ kind }) => kind === 'page')) {
    const [small, big] = await timesOf(query, [sideOf(await single(), query), sideOf(large, query, 10 * PURCHASES)], 1);
    rows.push([query.name, figure(small!), figure(big!), times(big! / small!)]);
  }
  const peak = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${large.child.pid}/status`, 'utf8'))![1];
  const table = markdownTable(
    ['ms a request', `${figure(PURCHASES)} rows`, `${figure(10 * PURCHASES)} rows`, 'ratio'],
    rows,
  );
  return `${table}\n\nThe larger gateway's resident memory peaked at ${Math.round(Number(peak) / 1024)} MB.`;
}
