// A point lookup's latency while a heavy query runs on the same embedded store: [--atoms 300000] [--seconds 5]
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import Database from 'better-sqlite3';
import { bering, spawnServer } from '../test/support/cli.js';
import { post } from '../test/support/gateway.js';
import { scratch } from '../test/support/scratch.js';
import { NAMESPACE, generate, iri, seeded, sizesFor, writeTriples } from './generator.js';
import { figure, markdownTable, millisecondsOf } from './measure.js';

const TARGET_MS = 100;
const LOOKUP_EVERY_MS = 10;
const VIEWS = ['title', 'creator', 'cites'];

const STORES: Record<string, object> = {
  SQLite: { kind: 'sqlite', path: 'atoms.db' },
  'SQLite views': {
    kind: 'sqlite',
    path: 'tables.db',
    readOnly: true,
    views: Object.fromEntries(
      VIEWS.map((name) => [
        `d:${name}`,
        { sql: `SELECT s, o FROM ${name}`, terms: ['<{s}>', name === 'title' ? '{o}' : '<{o}>'] },
      ]),
    ),
  },
  Oxigraph: { kind: 'oxigraph', path: 'atoms' },
};

const CHAIN = '?(A, C) :- d:creator(P, A), d:cites(P, Q), d:creator(Q, C)';
/** The arguments and selection of `answers`. */
const HEAVY: Record<string, string | undefined> = {
  none: undefined,
  'all rows of a predicate': '(query: "?(P, Q) :- d:cites(P, Q)") { records }',
  'large join': `(query: "${CHAIN}", first: 1) { count }`,
  'large join, native': `(query: "${CHAIN}", first: 1, method: NATIVE) { count }`,
  'sorted groups':
    '(query: "SELECT ?q (COUNT(*) AS ?n) { ?p d:cites ?q } GROUP BY ?q ORDER BY DESC(?n) LIMIT 10") { rows }',
  'endless cross product': '(query: "SELECT (COUNT(*) AS ?n) { ?p d:cites ?q . ?r d:creator ?a }") { rows }',
};

const { values } = parseArgs({
  options: { atoms: { type: 'string', default: '300000' }, seconds: { type: 'string', default: '5' } },
  allowPositionals: true,
});
const [atoms, seconds] = [Number(values.atoms), Number(values.seconds)];
const facts = [...generate(atoms)];
const titles = new Map(facts.flatMap(([name, paper, title]) => (name === 'title' ? [[paper, title]] : [])));

function writeTables(path: string): void {
  const database = new Database(path);
  database.transaction((): void => {
    for (const table of VIEWS) {
      database.exec(`CREATE TABLE ${table} (s TEXT NOT NULL, o TEXT NOT NULL, PRIMARY KEY (s, o))`);
      const insert = database.prepare(`INSERT INTO ${table} VALUES (?, ?)`);
      for (const [name, s, o] of facts) if (name === table) insert.run(s.slice(1, -1), o!.slice(1, -1));
    }
  })();
  database.close();
}

/** Lookups leave at a fixed rate whether or not earlier ones are back, so that a stall counts for each one that it delays. */
async function lookups(url: string, forSeconds: number): Promise<number[]> {
  const random = seeded(1);
  const times: Promise<number>[] = [];
  const lookUp = async (paper: string): Promise<void> => {
    const reply = await post(
      url,
      'query ($p: KbJSON) { answers(query: "?(T) :- d:title(P, T)", params: $p) { rows } }',
      { p: { P: paper } },
    );
    if (reply.data?.answers.rows[0]?.[0] !== titles.get(paper))
      throw new Error(`Wrong answer: ${JSON.stringify(reply)}`);
  };
  for (const end = performance.now() + forSeconds * 1000; performance.now() < end; await sleep(LOOKUP_EVERY_MS))
    times.push(millisecondsOf(() => lookUp(iri('paper', Math.floor(random() * sizesFor(atoms).papers)))));
  return (await Promise.all(times)).sort((a, b) => a - b);
}

/** Runs the query over and over. Its reply is not parsed, which would stall the lookups on this side. */
async function keepBusy(url: string, field: string, signal: AbortSignal): Promise<void> {
  try {
    for (;;) {
      const response = await fetch(`${url}/graphql?query=${encodeURIComponent(`{ answers${field} }`)}`, { signal });
      let start: string | undefined;
      for await (const chunk of response.body!) start ??= Buffer.from(chunk).toString('utf8', 0, 500);
      if (start!.includes('"errors"') && !start!.includes('limits.timeoutMs'))
        throw new Error(`The heavy query failed: ${start}`);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

const rows: string[][] = [];
for (const [store, settings] of Object.entries(STORES)) {
  console.error(`${store}…`);
  const config = { prefixes: { d: NAMESPACE }, log: { level: 'error' }, stores: { only: settings } };
  const folder = scratch({ 'bering.yaml': JSON.stringify(config) });
  if ('views' in settings) writeTables(join(folder, 'tables.db'));
  else {
    await writeTriples(join(folder, 'facts.nt'), facts);
    const { status, stderr } = await bering(folder, ['load', 'facts.nt']);
    if (status) throw new Error(stderr);
  }
  const server = await spawnServer(folder, ['serve']);
  await lookups(server.url, 1);
  for (const [heavy, field] of Object.entries(HEAVY)) {
    const stop = new AbortController();
    const [times] = await Promise.all([
      lookups(server.url, seconds).finally(() => stop.abort()),
      field && keepBusy(server.url, field, stop.signal),
    ]);
    const at = (share: number): number => times[Math.ceil(share * times.length) - 1]!;
    rows.push([
      store,
      heavy,
      String(times.length),
      ...[0.5, 0.99, 1].map(at).map(figure),
      at(0.99) < TARGET_MS ? 'yes' : 'NO',
    ]);
  }
  await server.stop();
}
console.log(`Point lookups on ${facts.length.toLocaleString('en')} atoms, in milliseconds.\n`);
console.log(
  markdownTable(
    ['Store', 'Heavy query', 'Lookups', 'Median', '99th percentile', 'Longest', `Under ${TARGET_MS}`],
    rows,
  ),
);
