// Typed queries over SQLite, Neo4j and Oxigraph, beside hand-written resolvers: npm run bench -- typed [ATOMS]
import assert from 'node:assert/strict';
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startNeo4j } from '../stores/neo4j/server.js';
import { compileInto } from './compiled.js';
import { figure, markdownTable, median } from './measure.js';
import { requestsPerSecond } from './typed-load.js';
import { QUERIES, bodiesFor, type TypedQuery } from './typed-queries.js';
import { writeProject } from './typed-setup.js';

const ATOMS = Number(process.argv[2] ?? 1_000_000);
const COMPARED = 20;
const CLIENTS = [16, 1];
/** Both servers and Neo4j keep getting faster for tens of seconds, as their compilers work. */
const WARM_UP_ROUNDS = 4;
const WARM_UP_MS = 4000;
const ROUNDS = 5;
const ROUND_MS = 800;
const BERING = 'js/src/cli/main.js';

const folder = mkdtempSync(join(tmpdir(), 'bering-bench-'));
const children: ChildProcess[] = [];

function serve(args: readonly string[], env: NodeJS.ProcessEnv): Promise<string> {
  const child = spawn(process.execPath, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
  children.push(child);
  return new Promise((resolve, reject) => {
    let output = '';
    const read = (chunk: Buffer): void => {
      const url = /http:\/\/127\.0\.0\.1:\d+\/graphql/.exec((output = output.slice(-4000) + String(chunk)));
      if (url) resolve(url[0]);
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', read);
    child.on('exit', () => reject(new Error(`${args[0]} ended:\n${output}`)));
  });
}

async function compareAnswers(query: TypedQuery, urls: readonly string[]): Promise<void> {
  const nextBody = bodiesFor(query, ATOMS, 0);
  for (let i = 0; i < COMPARED; i++) {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: nextBody() };
    const [ours, theirs] = await Promise.all(urls.map(async (url) => (await fetch(url, request)).json()));
    assert.deepEqual(Object.keys(ours as object), ['data'], JSON.stringify(ours));
    assert.deepEqual(ours, theirs, `The answers to ${request.body} differ`);
  }
}

/** The servers take turns and get the same series of requests. */
async function measure(query: TypedQuery, urls: readonly string[]): Promise<string[][]> {
  let seed = 1;
  const round = async (clients: number, milliseconds: number): Promise<number[]> => {
    const rates = [];
    for (const url of urls)
      rates.push(await requestsPerSecond(url, bodiesFor(query, ATOMS, seed), clients, milliseconds));
    seed++;
    return rates;
  };
  for (let warm = 0; warm < WARM_UP_ROUNDS; warm++) await round(CLIENTS[0]!, WARM_UP_MS);
  const rows = [];
  for (const clients of CLIENTS) {
    const rounds: number[][] = [];
    while (rounds.length < ROUNDS) rounds.push(await round(clients, ROUND_MS));
    const [ours, theirs] = urls.map((_, i) => median(rounds.map((rates) => rates[i]!))) as [number, number];
    rows.push([query.name, String(clients), figure(ours), figure(theirs), `${(ours / theirs).toFixed(2)}×`]);
  }
  return rows;
}

assert.ok(Number.isInteger(ATOMS) && ATOMS > 0, 'Give a number of atoms, or nothing');
const neo4j = await startNeo4j({ fullSpeed: true });
try {
  console.error(`Loading about ${figure(ATOMS)} atoms`);
  await Promise.all([writeProject(folder, ATOMS), compileInto(join(folder, 'js'))]);
  const env = { ...process.env, NODE_ENV: 'production', NEO4J_URL: neo4j.url, NEO4J_PASSWORD: neo4j.password };
  execFileSync(process.execPath, [BERING, 'load', 'all.nt'], { cwd: folder, env, stdio: ['ignore', 2, 2] });
  const urls = await Promise.all([
    serve([BERING, 'serve', '--port', '0'], env),
    serve(['js/bench/peers/yoga.js', 'peer.db', 'peer.nt'], env),
  ]);
  for (const query of QUERIES) await compareAnswers(query, urls);
  const rows = [];
  for (const query of QUERIES) {
    console.error(`Timing ${query.name}`);
    rows.push(...(await measure(query, urls)));
  }
  console.log(markdownTable(['query', 'clients', 'Bering, requests/s', 'Yoga and DataLoader', 'ratio'], rows));
} finally {
  for (const child of children) child.kill('SIGKILL');
  await neo4j.stop('SIGKILL');
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
