/**
 * Joins across three SPARQL endpoints that are each 20 ms away: Bering through HTTP, against Comunica.
 *
 *     npm run bench -- remote [ATOMS]
 */
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Store, type Term } from 'oxigraph';
import { startOxigraph } from '../stores/oxigraph/server.js';
import { startGateway } from '../test/support/gateway.js';
import { scratch } from '../test/support/scratch.js';
import { delayProxy, type DelayProxy } from './delay-proxy.js';
import { NAMESPACE, PARTS, generate, iri, tripleOf } from './generator.js';
import { digestOf, figure, geometricMean, markdownTable, medianTime, millisecondsOf } from './measure.js';

type Rows = readonly (readonly unknown[])[];

const ATOMS = Number(process.argv[2] ?? 60_000);
const DELAY_MS = 20;
/** Comunica is stopped after this long on one query. */
const PATIENCE_MS = 60_000;

/** The variables, and then the pattern. */
const QUERIES: Readonly<Record<string, readonly [string, string]>> = {
  'one paper with authors and topics': [
    '?title ?name ?label',
    `${iri('paper', 7)} :title ?title; :creator ?a; :topic ?t . ?a :name ?name . ?t :label ?label`,
  ],
  "an author's papers": ['?title ?year', `?p :creator ${iri('person', 40)}; :title ?title; :year ?year`],
  'authors on a topic': ['?p ?name', `?p :topic ${iri('topic', 3)}; :creator ?a . ?a :name ?name`],
  'topics cited from a journal': [
    '?p ?label',
    `?p :journal ${iri('journal', 9)}; :cites ?q . ?q :topic ?t . ?t :label ?label`,
  ],
  'all articles, authors and topics': ['?p ?name ?t', '?p a :Article; :creator ?a; :topic ?t . ?a :name ?name'],
};

const sparqlOf = (variables: string, pattern: string): string =>
  `PREFIX : <${NAMESPACE}> SELECT DISTINCT ${variables} { ${pattern} }`;

const facts = [...generate(ATOMS)];
const whole = new Store();
whole.load(facts.map(tripleOf).join(''), { format: 'application/n-triples' });

/** Throws unless these are the rows that one store with all the triples gives. */
function verify(who: string, rows: Rows, variables: string, pattern: string): void {
  const solutions = whole.query(sparqlOf(variables, pattern)) as Map<string, Term>[];
  const right = solutions.map((solution) => variables.split(' ').map((name) => solution.get(name.slice(1))!.value));
  if (digestOf(rows) !== digestOf(right))
    throw new Error(`${who} gives ${digestOf(rows)} in place of ${digestOf(right)} for ${pattern.slice(-200)}`);
}

async function startEndpoints(): Promise<DelayProxy[]> {
  return Promise.all(
    Object.values(PARTS).map(async (names: readonly string[]) => {
      const { url } = await startOxigraph();
      const body = facts.flatMap((fact) => (names.includes(fact[0]) ? tripleOf(fact) : [])).join('');
      const headers = { 'content-type': 'application/n-triples' };
      const { ok } = await fetch(new URL('/store?default', url), { method: 'POST', headers, body });
      if (!ok) throw new Error('An endpoint refused its triples');
      return delayProxy(url, DELAY_MS);
    }),
  );
}

/** In a process of its own, so that it can be stopped. */
class Comunica {
  private child: ChildProcess | undefined;

  constructor(private readonly urls: readonly string[]) {}

  async start(): Promise<void> {
    if (this.child) return;
    this.child = fork(new URL('peers/comunica-endpoints.js', import.meta.url), this.urls, { execArgv: [] });
    await once(this.child, 'message');
    await this.ask('?label', `${iri('topic', 0)} :label ?label`);
  }

  /** Undefined if it takes too long. */
  async ask(variables: string, pattern: string): Promise<Rows | undefined> {
    this.child!.send({ query: sparqlOf(variables, pattern), variables: variables.replaceAll('?', '').split(' ') });
    const [reply] = await Promise.race([once(this.child!, 'message'), sleep(PATIENCE_MS, [], { ref: false })]);
    const { rows, error } = (reply ?? {}) as { rows?: Rows; error?: string };
    if (error) throw new Error(`Comunica failed: ${error}`);
    if (!rows) this.stop();
    return rows;
  }

  stop(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }
}

const endpoints = await startEndpoints();
const stores = Object.keys(PARTS).map((name, i) => [name, { kind: 'sparql', url: endpoints[i]!.url }]);
const gateway = await startGateway(scratch({ 'bering.yaml': JSON.stringify({ stores: Object.fromEntries(stores) }) }));
const comunica = new Comunica(endpoints.map(({ url }) => url));

async function bering(variables: string, pattern: string): Promise<Rows> {
  const query = sparqlOf(variables, pattern);
  const { answers } = await gateway.data('query ($query: String!) { answers(query: $query) { records } }', { query });
  return (answers.records as object[]).map(Object.values);
}

/** One run, with the requests that reached the endpoints meanwhile. */
async function observed<T>(work: () => Promise<T>): Promise<{ result: T; ms: number; requests: number }> {
  const count = (): number => endpoints.reduce((sum, { requests }) => sum + requests, 0);
  const before = count();
  let result!: T;
  const ms = await millisecondsOf(async () => (result = await work()));
  return { result, ms, requests: count() - before };
}

/** The fewest of three runs, since the gateway also asks its stores every few seconds whether they are up. */
async function requestsOf(work: () => Promise<unknown>): Promise<number> {
  return Math.min((await observed(work)).requests, (await observed(work)).requests, (await observed(work)).requests);
}

async function growth(): Promise<string> {
  const lines: string[][] = [];
  for (const papers of [1, 10, 100, 1000, 3000]) {
    const values = Array.from({ length: papers }, (_, id) => iri('paper', id)).join(' ');
    const query = ['?p ?name ?t', `VALUES ?p { ${values} } ?p :creator ?a; :topic ?t . ?a :name ?name`] as const;
    const work = (): Promise<Rows> => bering(...query);
    verify('Bering', await work(), ...query);
    const times: number[] = [];
    for (const delayMs of [0, DELAY_MS]) {
      for (const endpoint of endpoints) endpoint.delayMs = delayMs;
      times.push(await medianTime(work));
    }
    lines.push([papers, (await work()).length, await requestsOf(work), ...times].map(figure));
  }
  return markdownTable(['papers asked for', 'answers', 'requests', 'ms, no delay', `ms, ${DELAY_MS} ms delay`], lines);
}

async function comparison(): Promise<string> {
  const lines: string[][] = [];
  const ratios: number[] = [];
  let atLeast = '';
  for (const [name, query] of Object.entries(QUERIES)) {
    await comunica.start();
    const rows = await bering(...query);
    let theirs = await observed(() => comunica.ask(...query));
    verify('Bering', rows, ...query);
    if (theirs.result) verify('Comunica', theirs.result, ...query);
    // A second run has warm caches, as Bering's have.
    if (theirs.ms < PATIENCE_MS / 10) theirs = await observed(() => comunica.ask(...query));
    const ms = await medianTime(() => bering(...query));
    const over = theirs.result ? '' : '> ';
    atLeast ||= over;
    ratios.push(theirs.ms / ms);
    const ours = [rows.length, ms, await requestsOf(() => bering(...query))].map(figure);
    lines.push([name, ...ours, ...[theirs.ms, theirs.requests, ratios.at(-1)!].map((value) => over + figure(value))]);
  }
  const header = ['query', 'answers', 'Bering ms', 'requests', 'Comunica ms', 'requests', 'times faster'];
  const note = atLeast && ` With ">", Comunica was stopped before it had finished.`;
  return `${markdownTable(header, lines)}\n\nGeometric mean: ${atLeast}${figure(geometricMean(ratios))} times faster.${note}`;
}

try {
  console.log(`About ${figure(ATOMS)} triples on three Oxigraph servers.\n`);
  console.log(`${await growth()}\n`);
  console.log(await comparison());
} finally {
  comunica.stop();
  await gateway.close();
  for (const endpoint of endpoints) endpoint.close();
}
