// Mixed clients on three stores, with every answer checked and memory sampled: [--minutes 10] [--clients 64] [--no-neo4j]
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startNeo4j } from '../stores/neo4j/server.js';
import { add, dataOf, mutate, refused, remove, rows } from '../test/safety/asking.js';
import { bering, spawnServer } from '../test/support/cli.js';
import { post } from '../test/support/gateway.js';
import { scratch } from '../test/support/scratch.js';
import { NAMESPACE, PARTS, generate, iri, seeded, sizesFor, writeTriples, type Name } from './generator.js';
import { figure, markdownTable, median, millisecondsOf } from './measure.js';

const ATOMS = 100_000;
const PERIODS = 5;
const MB = 1024 * 1024;

const { values } = parseArgs({
  options: {
    minutes: { type: 'string', default: '10' },
    clients: { type: 'string', default: '64' },
    'no-neo4j': { type: 'boolean', default: false },
  },
  allowPositionals: true,
});
const facts = [...generate(ATOMS)];
const sizes = sizesFor(ATOMS);

/** The reference: for a subject, its objects. */
function objectsOf(predicate: Name): (subject: string) => string[] {
  const index = new Map<string, string[]>();
  for (const [name, s, o] of facts) if (name === predicate) index.set(s, [...(index.get(s) ?? []), o!]);
  return (subject) => index.get(subject) ?? [];
}
const [title, name, creator, topic, broader] = [
  ...(['title', 'name', 'creator', 'topic', 'broader'] as const).map(objectsOf),
] as ReturnType<typeof objectsOf>[];
const withBroader = (one: string): string[] => [one, ...broader!(one).flatMap(withBroader)];
const setOf = (texts: string[]): string[] => [...new Set(texts)].sort();

const neo4j = values['no-neo4j'] ? undefined : await startNeo4j({ fullSpeed: true });
const graph = neo4j
  ? { kind: 'neo4j', url: neo4j.url, user: neo4j.user, password: neo4j.password }
  : { kind: 'sqlite', path: 'graph.db' };
const claims = (part: keyof typeof PARTS, own: string): string[] => [...PARTS[part].map((each) => `d:${each}`), own];
const folder = scratch({
  'bering.yaml': JSON.stringify({
    prefixes: { d: NAMESPACE },
    rules: 'rules.dlgp',
    schema: 'schema.graphql',
    stores: {
      catalog: { kind: 'sqlite', path: 'catalog.db' },
      graph: { ...graph, predicates: claims('graph', 'second') },
      subjects: { kind: 'oxigraph', path: 'subjects', predicates: claims('subjects', 'third') },
    },
  }),
  'rules.dlgp': `about(P, T) :- d:topic(P, T). about(P, U) :- about(P, T), d:broader(T, U).
    whole(K, N) :- first(K, N), second(K, N), third(K, N). ! :- first(K, K).`,
  'schema.graphql': `type Person @class(predicate: "d:Person") { id: ID! name: String @property(predicate: "d:name") }
    type Paper @class(predicate: "d:Paper") { id: ID! authors: [Person!]! @property(predicate: "d:creator") }`,
});
await writeTriples(join(folder, 'facts.nt'), facts);
const loaded = await bering(folder, ['load', 'facts.nt']);
assert.equal(loaded.status, 0, loaded.stderr);
const server = await spawnServer(folder, ['serve']);

interface Turn {
  readonly paper: string;
  /** A name that only this turn writes. */
  readonly own: string;
  readonly number: number;
}

function get(query: string, signal: AbortSignal, accept: string = 'application/json'): Promise<Response> {
  return fetch(`${server.url}/graphql?query=${encodeURIComponent(query)}`, { headers: { accept }, signal });
}

/** Each kind of request with its share of the mix. */
const MIX: Record<string, [share: number, run: (turn: Turn) => Promise<void>]> = {
  lookup: [
    35,
    async ({ paper }): Promise<void> =>
      assert.deepEqual(await rows(server, `?(T) :- d:title(${paper}, T)`), title!(paper)),
  ],
  'join across stores': [
    20,
    async ({ paper }): Promise<void> =>
      assert.deepEqual(
        await rows(server, `?(N, T) :- d:creator(${paper}, A), d:name(A, N), d:topic(${paper}, T)`),
        setOf(
          creator!(paper)
            .flatMap(name!)
            .flatMap((author) => topic!(paper).map((one) => `${author} ${one}`)),
        ),
      ),
  ],
  'typed query': [
    15,
    async ({ paper }): Promise<void> => {
      const reply = await post(server.url, 'query ($id: ID!) { paper(id: $id) { authors { name } } }', {
        id: paper.slice(1, -1),
      });
      const names = dataOf(reply).paper.authors.map((author: { name: string }) => `"${author.name}"`);
      assert.deepEqual(names.sort(), creator!(paper).flatMap(name!).sort());
    },
  ],
  'recursive rules': [
    12,
    async ({ paper }): Promise<void> =>
      assert.deepEqual(await rows(server, `?(T) :- about(${paper}, T)`), setOf(topic!(paper).flatMap(withBroader))),
  ],
  'atoms under change': [
    6,
    async (): Promise<void> => {
      const fields = ['first', 'second', 'third', 'whole'].map(
        (one) => `${one}: answers(query: "?(K, N) :- ${one}(K, N)") { rows }`,
      );
      const found = Object.values<{ rows: string[][] }>(dataOf(await post(server.url, `{ ${fields.join(' ')} }`)));
      assert.equal(new Set(found.map((one) => one.rows.sort().join())).size, 1, 'A query saw half of a change');
    },
  ],
  'add, read, remove': [
    3,
    async ({ own, number }): Promise<void> => {
      const text = `first(${own}, ${number}), second(${own}, ${number}), third(${own}, ${number}).`;
      assert.equal((await add(server, text)).added, 3);
      assert.deepEqual(await rows(server, `?(N) :- whole(${own}, N)`), [String(number)]);
      assert.equal((await remove(server, text)).removed, 3);
    },
  ],
  subscription: [
    3,
    async ({ paper }): Promise<void> => {
      const leave = new AbortController();
      const response = await get(
        `subscription { answers(query: "?(T) :- d:title(${paper}, T)") { rows } }`,
        leave.signal,
        'text/event-stream',
      );
      let [text, event]: [string, string?] = [''];
      for await (const chunk of response.body!.pipeThrough(new TextDecoderStream()))
        if ((event = /^data: (.+)\n/m.exec((text += chunk))?.[1])) break;
      leave.abort();
      assert.deepEqual(dataOf(JSON.parse(event!)).answers.rows, [title!(paper)]);
    },
  ],
  'pages of a predicate': [
    1,
    async (): Promise<void> => {
      const query =
        'query ($after: String) { answers(query: "?(T) :- d:Topic(T)", first: 300, after: $after) { rows pageInfo { hasNextPage endCursor } } }';
      const found: string[] = [];
      for (let pageInfo = { hasNextPage: true, endCursor: null }; pageInfo.hasNextPage;) {
        const { answers } = dataOf(await post(server.url, query, { after: pageInfo.endCursor }));
        found.push(...answers.rows.flat());
        ({ pageInfo } = answers);
      }
      assert.deepEqual(found.sort(), setOf(Array.from({ length: sizes.topics }, (_, id) => iri('topic', id))));
    },
  ],
  'refused change': [
    2,
    async ({ own }): Promise<void> =>
      void refused(await mutate(server, 'addAtoms', `first(${own}, ${own}).`), { code: 'CONSTRAINT_VIOLATED' }),
  ],
  'abandoned cross product': [
    1,
    async (): Promise<void> => {
      const endless =
        '{ answers(query: "SELECT (COUNT(*) AS ?n) { ?p d:title ?t . ?q d:topic ?u . ?a d:name ?m }") { rows } }';
      await assert.rejects(get(endless, AbortSignal.timeout(100)), { name: 'TimeoutError' });
    },
  ],
};

const start = performance.now();
const lengthMs = Number(values.minutes) * 60_000;
const isOver = (): boolean => performance.now() - start >= lengthMs;
const tallies = new Map(Object.keys(MIX).map((kind) => [kind, { times: [] as number[], wrong: 0, late: 0 }]));
const deck = Object.entries(MIX).flatMap(([kind, [share]]) => Array<string>(share).fill(kind));

async function client(id: number): Promise<void> {
  const random = seeded(id);
  const below = (count: number): number => Math.floor(random() * count);
  let turns = 0;
  while (!isOver()) {
    const kind = deck[below(deck.length)]!;
    const tally = tallies.get(kind)!;
    const turn = { paper: iri('paper', below(sizes.papers)), own: `client${id}_${turns++}`, number: below(1000) };
    const complain = (error: Error): void => {
      if (error.message.includes('limits.timeoutMs')) tally.late++;
      else if (tally.wrong++ < 3) console.error(`${kind}: ${error.message}`);
    };
    tally.times.push(await millisecondsOf(() => MIX[kind]![1](turn).catch(complain)));
  }
}

async function sampleMemory(): Promise<{ heap: number; resident: number }[][]> {
  const periods = Array.from({ length: PERIODS }, (): { heap: number; resident: number }[] => []);
  for (; !isOver(); await sleep(Math.min(1000, lengthMs / 100))) {
    const period = periods[Math.min(PERIODS - 1, Math.floor(((performance.now() - start) / lengthMs) * PERIODS))]!;
    const text = await (await fetch(`${server.url}/metrics`)).text();
    const megabytes = (gauge: string): number =>
      Number(new RegExp(`^bering_${gauge}_bytes (\\d+)`, 'm').exec(text)![1]) / MB;
    period.push({ heap: megabytes('heap'), resident: megabytes('resident') });
  }
  return periods;
}

const [periods] = await Promise.all([
  sampleMemory(),
  ...Array.from({ length: Number(values.clients) }, (_, id) => client(id)),
]);
await server.stop();
await neo4j?.stop('SIGKILL');

const requests = [...tallies].map(([kind, { times, wrong, late }]) => {
  times.sort((a, b) => a - b);
  return [
    kind,
    ...[times.length, wrong, late, median(times), times[Math.ceil(0.99 * times.length) - 1] ?? NaN].map(figure),
  ];
});
// The least heap of a period is the nearest to what a collection leaves.
const memory = periods.map((samples, i) => [
  `${figure((i * lengthMs) / PERIODS / 60_000)} to ${figure(((i + 1) * lengthMs) / PERIODS / 60_000)}`,
  figure(Math.min(...samples.map(({ heap }) => heap))),
  figure(median(samples.map(({ resident }) => resident))),
]);
console.log(
  `${values.clients} clients on SQLite, ${neo4j ? 'Neo4j' : 'SQLite'} and Oxigraph, with ${figure(facts.length)} atoms.\n`,
);
console.log(
  `${markdownTable(['Request', 'Runs', 'Wrong or failed', 'Timed out', 'Median ms', '99th percentile ms'], requests)}\n`,
);
console.log(markdownTable(['Minutes', 'Least heap MB', 'Median resident MB'], memory));
if ([...tallies.values()].some(({ wrong, late }) => wrong + late)) process.exitCode = 1;
