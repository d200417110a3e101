/**
 * Changes that span three embedded stores, against point lookups on the same gateway, and one client against the release.
 * Run: npm run bench -- writes [SECONDS_A_TURN]
 */
import { readFileSync } from 'node:fs';
import { request, type ClientRequest } from 'node:http';
import { join } from 'node:path';
import { releasedBuild } from '../stores/release.js';
import { spawnServer } from '../test/support/cli.js';
import { ADMIN_TOKEN, post } from '../test/support/gateway.js';
import { scratch } from '../test/support/scratch.js';
import { compileInto } from './compiled.js';
import { figure, markdownTable, median } from './measure.js';
import { requestsPerSecond } from './typed-load.js';

const MILLISECONDS = 1000 * Number(process.argv[2] ?? 1);
const [CLIENTS, SUBSCRIBERS, KEYS, ROUNDS] = [32, 100, 2000, 5];
const STORES = `
log: { level: error }
limits: { requestsPerSecond: 1000000 }
stores:
  people: { kind: sqlite, path: people.db, predicates: [email] }
  graph: { kind: oxigraph, path: graph, predicates: [knows] }
  scores: { kind: sqlite, path: scores.db, predicates: [score] }`;
const KEY = { 'bering.yaml': `dependencies: [keys.dlgp]${STORES}`, 'keys.dlgp': 'X = Y :- email(X, E), email(Y, E).' };
const WRITE = 'mutation ($text: String) { addAtoms(text: $text) { added } }';
const LOOKUP = 'query ($params: KbJSON) { answers(query: "?(E) :- email(Who, E).", params: $params) { rows } }';

let written = KEYS;
const atomsOf = (n: number): string =>
  `email(p${n}, "p${n}@example.org"). knows(p${n}, p${(n % KEYS) >> 1}). score(p${n}, ${n % 100}).`;
const write = (): string => JSON.stringify({ query: WRITE, variables: { text: atomsOf(written++) } });
const lookup = (): string =>
  JSON.stringify({ query: LOOKUP, variables: { params: { Who: `p${Math.floor(Math.random() * KEYS)}` } } });

type Gateway = Awaited<ReturnType<typeof spawnServer>>;

async function start(files: Record<string, string>, entry: string[]): Promise<Gateway> {
  const gateway = await spawnServer(scratch(files), ['serve'], {}, entry);
  const text = Array.from({ length: KEYS }, (_, n) => atomsOf(n)).join('\n');
  const { errors } = await post(gateway.url, WRITE, { text }, { admin: true });
  if (errors) throw new Error(JSON.stringify(errors));
  return gateway;
}

/** Each has a query of its own, which reads a predicate that every change writes. */
function subscribe({ url }: Gateway): ClientRequest[] {
  return Array.from({ length: SUBSCRIBERS }, (_, n) => {
    const query = encodeURIComponent(`subscription { answers(query: "?(X) :- knows(X, p${n}).") { rows } }`);
    const options = { headers: { accept: 'text/event-stream' } };
    return request(`${url}/graphql?query=${query}`, options, (response) =>
      response.on('error', () => undefined).resume(),
    )
      .on('error', () => undefined)
      .end();
  });
}

/** The processor time of a gateway, where the system tells it. Other work on the machine bends it less than a rate. */
function processorMs({ pid }: Gateway): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
    return 10 * (Number(fields[11]) + Number(fields[12]));
  } catch {
    return NaN;
  }
}

const compiled = scratch();
await compileInto(compiled);
const entry = [join(compiled, 'src/cli/main.js')];
const [plain, keyed, released] = [
  await start({ 'bering.yaml': STORES }, entry),
  await start(KEY, entry),
  await start({ 'bering.yaml': STORES }, [join(await releasedBuild(), 'dist/cli/main.js')]),
];
const subscribers = subscribe(keyed);
const loads = [
  [`Point lookups, ${CLIENTS} clients`, plain, lookup, CLIENTS],
  [`Changes, ${CLIENTS} clients`, plain, write, CLIENTS],
  [`Changes, ${CLIENTS} clients, with a key and ${SUBSCRIBERS} subscribers`, keyed, write, CLIENTS],
  ['Changes, 1 client', plain, write, 1],
  ['Changes, 1 client, the release', released, write, 1],
] as const;
const measured = loads.map((): { rate: number; microseconds: number }[] => []);
try {
  // The first round warms up.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [i, [, gateway, next, clients]] of loads.entries()) {
      const before = processorMs(gateway);
      let sent = 0;
      const rate = await requestsPerSecond(gateway.url, () => (sent++, next()), clients, MILLISECONDS, ADMIN_TOKEN);
      if (round) measured[i]!.push({ rate, microseconds: (1000 * (processorMs(gateway) - before)) / sent });
    }
  }
} finally {
  for (const subscriber of subscribers) subscriber.destroy();
  await Promise.all([plain, keyed, released].map((gateway) => gateway.stop('SIGKILL')));
}
const rates = measured.map((turns) => median(turns.map(({ rate }) => rate)));
const costs = measured.map((turns) => median(turns.map(({ microseconds }) => microseconds)));
const rows = loads.map(([name], i) => [name, figure(rates[i]!), figure(costs[i]!)]);
console.log(markdownTable(['Load', 'Requests a second', 'Processor µs a request'], rows));
const ratio = (a: number, b: number): string => figure(rates[a]! / rates[b]!);
console.log(
  `\nChanges to lookups: ${ratio(1, 0)}. With a key and subscribers to without: ${ratio(2, 1)}. One client to the release: ${ratio(3, 4)}.`,
);
