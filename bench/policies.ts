/**
 * "My newest 20 purchases" of a million in PostgreSQL, for 10,000 users with a JWT each: under a row policy, and with the
 * filter written out. Both go to one gateway in a process of its own, take turns, and must give the same reply.
 * Run: npm run bench -- policies [USERS] [ROUNDS]
 */
import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { SignJWT } from 'jose';
import pg from 'pg';
import { startPostgres } from '../stores/postgres/server.js';
import { bering, spawnServer } from '../test/support/cli.js';
import { scratch } from '../test/support/scratch.js';
import { compileInto } from './compiled.js';
import { figure, markdownTable, median } from './measure.js';

const [USERS = 10_000, ROUNDS = 3] = process.argv.slice(2).map(Number);
const PURCHASES = 1_000_000;
const CUSTOMERS = Math.max(USERS, 10_000);
const SECRET = 'a-secret-of-more-than-thirty-two-characters';

const TABLES = `
  CREATE TABLE customer (id int PRIMARY KEY, email text NOT NULL UNIQUE);
  CREATE TABLE purchase (id int PRIMARY KEY, customer_id int NOT NULL, cents int NOT NULL, placed_at timestamptz NOT NULL);
  INSERT INTO customer SELECT i, 'user' || i || '@example.org' FROM generate_series(0, ${CUSTOMERS - 1}) i;
  INSERT INTO purchase SELECT i, (i::bigint * 7919) % ${CUSTOMERS}, i % 9973, '2024-01-01'::timestamptz + i * interval '7 s'
    FROM generate_series(1, ${PURCHASES}) i;
  ALTER TABLE purchase ADD FOREIGN KEY (customer_id) REFERENCES customer;
  CREATE INDEX ON purchase (customer_id, placed_at);
  ANALYZE`;
const ACCESS = `
access:
  jwt: { secret: ${SECRET} }
  roles:
    staff: {}
    customer:
      rows:
        purchase: '?(P) :- purchaseCustomer(P, C), customerEmail(C, $email).'
log: { level: warn }
`;
const PAGE = 'orderBy: [{ placedAt: DESC }], first: 20) { nodes { id cents placedAt } } }';
const GUARDED = `{ purchaseList(${PAGE}`;
const WRITTEN_OUT = `query ($email: String!) { purchaseList(where: { customer: { email: { eq: $email } } }, ${PAGE}`;

const PROBE = `let count = 0;
  const tell = (value) => console.log('usage', count++, value);
  process.on('SIGWINCH', () => tell(process.cpuUsage().user + process.cpuUsage().system));
  process.on('SIGUSR2', () => (gc(), tell(process.memoryUsage().heapUsed)));`;
/** How many users ask one way before they ask the other. */
const TURN = 50;

type Gateway = Awaited<ReturnType<typeof spawnServer>>;

/** With a token for each role. */
interface User {
  readonly email: string;
  readonly customer: string;
  readonly staff: string;
}

const agent = new Agent({ keepAlive: true });

async function timed(url: string, token: string, body: object): Promise<{ ms: number; reply: string }> {
  const start = performance.now();
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  const reply = await new Promise<string>((resolve, reject) => {
    request(`${url}/graphql`, { method: 'POST', headers, agent }, (response) => resolve(text(response)))
      .on('error', reject)
      .end(JSON.stringify(body));
  });
  return { ms: performance.now() - start, reply };
}

/** The gateway's CPU time in microseconds, and on SIGUSR2 its heap after a collection. */
async function usageOf(gateway: Gateway, signal: 'SIGWINCH' | 'SIGUSR2'): Promise<number> {
  const last = (): string | undefined =>
    gateway
      .output()
      .match(/^usage .*\n/gm)
      ?.at(-1);
  const before = last();
  process.kill(gateway.pid, signal);
  while (last() === before) await sleep(2);
  return Number(last()!.split(' ')[2]);
}

async function round(gateway: Gateway, users: readonly User[]): Promise<string[]> {
  const ways = [
    ({ customer }: User): ReturnType<typeof timed> => timed(gateway.url, customer, { query: GUARDED }),
    ({ staff, email }: User): ReturnType<typeof timed> =>
      timed(gateway.url, staff, { query: WRITTEN_OUT, variables: { email } }),
  ].map((ask) => ({ ask, times: [] as number[], cpu: 0 }));
  for (let start = 0; start < users.length; start += TURN) {
    const replies: string[][] = [];
    // Whichever comes second finds the users' rows in the database's cache.
    for (const way of (start / TURN) % 2 ? ways : ways.toReversed()) {
      replies.push([]);
      way.cpu -= await usageOf(gateway, 'SIGWINCH');
      for (const user of users.slice(start, start + TURN)) {
        const { ms, reply } = await way.ask(user);
        way.times.push(ms);
        replies.at(-1)!.push(reply);
      }
      const cpu = await usageOf(gateway, 'SIGWINCH');
      way.cpu += cpu;
    }
    assert.deepEqual(replies[0], replies[1]);
    for (const reply of replies[0]!) assert.equal(JSON.parse(reply).data.purchaseList.nodes.length, 20);
  }
  const compared = ([guarded, written]: number[]): string[] => [
    figure(guarded!),
    figure(written!),
    (guarded! / written!).toFixed(2),
  ];
  return [
    ...compared(ways.map(({ times }) => median(times))),
    ...compared(ways.map(({ cpu }) => cpu / 1000 / users.length)),
    figure((await usageOf(gateway, 'SIGUSR2')) / 2 ** 20),
  ];
}

const server = await startPostgres();
try {
  const url = server.url.replace('//', `//${server.user}:${server.password}@`);
  const client = new pg.Client(url);
  await client.connect();
  await client.query(TABLES).finally(() => client.end());
  const [folder, built] = [scratch(), scratch()];
  await compileInto(built);
  const entry = [join(built, 'src/cli/main.js')];
  const env = { PGPASSWORD: server.password };
  const made = await bering(folder, ['init', server.url.replace('//', `//${server.user}@`)], env, entry);
  assert.equal(made.status, 0, made.stderr);
  appendFileSync(join(folder, 'bering.yaml'), ACCESS);
  const gateway = await spawnServer(folder, ['serve'], env, [
    '--expose-gc',
    '--import',
    `data:text/javascript,${encodeURIComponent(PROBE)}`,
    ...entry,
  ]);
  const sign = (roles: string, email: string): Promise<string> =>
    new SignJWT({ roles, email }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(SECRET));
  const users = await Promise.all(
    Array.from({ length: USERS }, async (_, i) => {
      const email = `user${i}@example.org`;
      return { email, customer: await sign('customer', email), staff: await sign('staff', email) };
    }),
  );
  const rows: string[][] = [];
  for (let i = 1; i <= ROUNDS; i++) rows.push([String(i), ...(await round(gateway, users))]);
  console.log(
    markdownTable(
      ['round', 'policy, ms', 'written out, ms', 'ratio', 'policy, CPU ms', 'written out, CPU ms', 'ratio', 'heap, MB'],
      rows,
    ),
  );
  await gateway.stop();
} finally {
  agent.destroy();
  await server.stop('SIGKILL');
}
