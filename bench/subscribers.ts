/**
 * 1,000 subscribers on 20 distinct queries under steady writes, against a gateway in a process of its own.
 * It fails unless each subscriber ends on the right result and the gateway's heap returns to where it started.
 * Run: npm run bench -- subscribers [SECONDS_A_ROUND]
 */
import assert from 'node:assert/strict';
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { request, type ClientRequest } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { post, startGateway } from '../test/support/gateway.js';
import { scratch } from '../test/support/scratch.js';
import { readMetrics } from '../test/live/clients.js';
import { figure, markdownTable } from './measure.js';

const SUBSCRIBERS = 1000;
const TEAMS = 20;
const WRITES_A_SECOND = 10;
/** A team keeps this many tasks: each write adds one and removes the oldest. */
const TASKS = 10;
const ROUNDS = 3;
/** Compiled code and bounded caches may still grow a little after the warm-up. */
const HEAP_TOLERANCE = 1.05;

const FILES = {
  'bering.yaml': `
stores:
  records: { kind: sqlite, path: records.db }
  graph: { kind: oxigraph, path: graph, predicates: [assigned] }
rules: [rules.dlgp]`,
  'rules.dlgp': 'works(Team, N) :- assigned(Task, Team), number(Task, N).',
};

interface Usage {
  readonly heap: number;
  readonly resident: number;
  readonly cpuMs: number;
}

/** Every query reads both predicates, so every write wakes all 20. Half of them go through the rule. */
function queryOf(team: number): string {
  return team % 2 ? `?(N) :- works(team${team}, N).` : `?(N) :- assigned(T, team${team}), number(T, N).`;
}

function atomsOf(task: number): string {
  return `assigned(task${task}, team${task % TEAMS}), number(task${task}, ${task}).`;
}

/** The writer, which also knows the right result of each query without asking the gateway. */
class Tasks {
  private count: number = 0;
  readonly sentAt: number[] = [];

  constructor(private readonly url: string) {}

  async writeOne(): Promise<void> {
    const task = this.count++;
    const oldest = task - TEAMS * TASKS;
    this.sentAt[task] = performance.now();
    const { errors } = await post(
      this.url,
      'mutation ($old: String, $new: String) { removeAtoms(text: $old) { removed } addAtoms(text: $new) { added } }',
      { old: atomsOf(oldest < 0 ? Number.MAX_SAFE_INTEGER : oldest), new: atomsOf(task) },
      { admin: true },
    );
    assert.equal(errors, undefined);
  }

  of(team: number): number[] {
    return [...this.sentAt.keys()].slice(-TEAMS * TASKS).filter((task) => task % TEAMS === team);
  }
}

class Subscriber {
  /** Undefined until the first event. */
  tasks: number[] | undefined;
  events: number = 0;
  private readonly stream: ClientRequest;

  constructor(
    url: string,
    readonly team: number,
    onNewTask: (task: number) => void,
  ) {
    const headers = { 'content-type': 'application/json', accept: 'text/event-stream' };
    const query = `subscription { answers(query: "${queryOf(team)}") { rows } }`;
    this.stream = request(`${url}/graphql`, { method: 'POST', headers, agent: false }, (response) => {
      const lines = createInterface(response).on('error', (error) => assert.ok(this.stream.destroyed, error));
      lines.on('line', (line) => {
        if (!line.startsWith('data: {')) return;
        const { data, errors } = JSON.parse(line.slice('data: '.length));
        assert.equal(errors, undefined);
        const tasks = (data.answers.rows as string[][]).map(Number).sort((a, b) => a - b);
        for (const task of tasks) if (this.tasks && !this.tasks.includes(task)) onNewTask(task);
        this.tasks = tasks;
        this.events++;
      });
    }).end(JSON.stringify({ query }));
  }

  leave(): void {
    this.stream.destroy();
  }
}

async function until(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  for (const end = Date.now() + 60_000; !(await holds()); await sleep(50))
    assert.ok(Date.now() < end, `After a minute it is still not so that ${what}`);
}

async function usageOf(server: ChildProcess): Promise<Usage> {
  server.send('usage');
  return (await once(server, 'message'))[0] as Usage;
}

function megabytes(bytes: number): string {
  return (bytes / 2 ** 20).toFixed(1);
}

async function round(server: ChildProcess, url: string, tasks: Tasks, seconds: number): Promise<[string[], Usage]> {
  const delays: number[] = [];
  const onNewTask = (task: number): void => void delays.push(performance.now() - tasks.sentAt[task]!);
  const subscribers: Subscriber[] = [];
  while (subscribers.length < SUBSCRIBERS) {
    // In waves, since more at once would overflow the queue of connections that the system keeps.
    for (let i = 0; i < 100; i++) subscribers.push(new Subscriber(url, i % TEAMS, onNewTask));
    await until('all have their first result', () => subscribers.every((one) => one.tasks));
  }
  const before = await readMetrics({ url });
  assert.deepEqual([before['subscribers'], before['subscription_queries']], [SUBSCRIBERS, TEAMS]);
  const idle = await usageOf(server);

  const start = performance.now();
  let writes = 0;
  while (performance.now() < start + 1000 * seconds) {
    await tasks.writeOne();
    await sleep(Math.max(0, start + (1000 * ++writes) / WRITES_A_SECOND - performance.now()));
  }
  const elapsed = performance.now() - start;
  const right = Array.from({ length: TEAMS }, (_, team) => tasks.of(team));
  await until('all have the right result', () =>
    subscribers.every((one) => isDeepStrictEqual(one.tasks, right[one.team])),
  );
  const busy = await usageOf(server);
  const runs =
    (await readMetrics({ url }))['subscription_run_seconds_count']! - before['subscription_run_seconds_count']!;

  for (const one of subscribers) one.leave();
  await until('all have left', async () => {
    const { subscribers, subscription_queries: queries } = await readMetrics({ url });
    return !subscribers && !queries;
  });
  const left = await usageOf(server);
  delays.sort((a, b) => a - b);
  const figures = [
    (1000 * writes) / elapsed,
    runs,
    subscribers.reduce((sum, { events }) => sum + events - 1, 0),
    delays[delays.length >> 1]!,
    delays[Math.floor(0.99 * delays.length)]!,
    (100 * (busy.cpuMs - idle.cpuMs)) / elapsed,
  ];
  return [[...figures.map(figure), ...[busy.heap, left.heap, left.resident].map(megabytes)], left];
}

async function measure(seconds: number): Promise<void> {
  assert.ok(Number.isInteger(seconds) && seconds > 0, 'The argument is the number of seconds that a round lasts');
  const execArgv = [...process.execArgv, '--expose-gc'];
  const server = fork(fileURLToPath(import.meta.url), ['--serve', scratch(FILES)], { execArgv });
  try {
    const [url] = (await once(server, 'message')) as [string];
    const tasks = new Tasks(url);
    for (let i = 0; i < TEAMS * TASKS; i++) await tasks.writeOne();
    const cold = await usageOf(server);
    const rows: string[][] = [];
    const heaps: number[] = [];
    for (let i = 0; i <= ROUNDS; i++) {
      const [cells, { heap }] = await round(server, url, tasks, seconds);
      rows.push([i ? String(i) : 'warm-up', ...cells]);
      heaps.push(heap);
    }
    const header = [
      'round',
      'writes/s',
      'query runs',
      'events',
      'median delay, ms',
      'p99 delay, ms',
      'CPU, % of a core',
    ];
    console.log(markdownTable([...header, 'heap with all, MB', 'heap after, MB', 'resident after, MB'], rows));
    console.log(
      `\n${figure(SUBSCRIBERS)} subscribers on ${TEAMS} queries, ${seconds} s a round; all ended each round on the right result.` +
        ` Before the first came, the heap was ${megabytes(cold.heap)} MB and resident memory ${megabytes(cold.resident)} MB.` +
        ' A delay runs from sending a write to receiving its event.',
    );
    assert.ok(heaps.at(-1)! <= HEAP_TOLERANCE * heaps[0]!, 'The heap did not return to where it was after the warm-up');
  } finally {
    if (server.connected) server.disconnect();
    await once(server, 'exit');
  }
}

async function serve(folder: string): Promise<void> {
  const gateway = await startGateway(folder);
  process.on('disconnect', () => void gateway.close());
  process.on('message', async (): Promise<void> => {
    // What weak references hold goes only in a later turn.
    for (let i = 0; i < 2; i++) await sleep(50).then(() => gc!());
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    const { user, system } = process.cpuUsage();
    process.send!({ heap: heapUsed + arrayBuffers, resident: rss, cpuMs: (user + system) / 1000 } satisfies Usage);
  });
  process.send!(gateway.url);
}

const [first = '12', folder] = process.argv.slice(2);
await (first === '--serve' ? serve(folder!) : measure(Number(first)));
