import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { digestOf, medianTimes, millisecondsOf } from '../measure.js';
import type { BenchQuery } from './queries.js';

interface Task {
  readonly query: BenchQuery;
  readonly methods: readonly string[];
  readonly limitMs: number;
}

export interface Measurement {
  /** Of the answers. Undefined if none came within the limit. */
  digest: string | undefined;
  ms: number;
}

type Rows = readonly (readonly unknown[])[];

/** A run that is this long is not repeated: a warm-up would change little. */
const LONG_RUN_MS = 3000;
/** Time to hash the answers. */
const GRACE_MS = 3000;

/** In a side's own process: answers the parent's tasks. Terms are spelled as in DLGP. A side may give up at the limit. */
export function serveSide(
  answer: (query: BenchQuery, method: string, limitMs: number) => Rows | Promise<Rows | undefined>,
): void {
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ query, methods, limitMs }: Task): Promise<void> => {
    const results: (Measurement & { run(): unknown })[] = [];
    for (const method of methods) {
      const run = async (): Promise<Rows | undefined> => answer(query, method, limitMs);
      let rows: Rows | undefined;
      const ms = await millisecondsOf(async () => (rows = await run()));
      results.push({ digest: rows && digestOf(rows), ms: rows ? ms : Infinity, run });
    }
    await new Promise((sent) => process.send!('answered', sent));
    const quick = results.filter(({ ms }) => ms < LONG_RUN_MS);
    (await medianTimes(quick.map(({ run }) => run))).forEach((ms, i) => (quick[i]!.ms = ms));
    process.send!(results.map(({ digest, ms }) => ({ digest, ms })));
  });
  process.send!('ready');
}

/** One contestant, in a process of its own so that it has its own heap and can be stopped. */
export class Side {
  private child: ChildProcess | undefined;

  constructor(
    private readonly script: URL,
    private readonly args: readonly string[],
  ) {}

  /** A measurement for each method. */
  async measure(query: BenchQuery, methods: readonly string[], limitMs: number): Promise<Measurement[]> {
    if (!this.child) {
      const execArgv = [...process.execArgv, '--max-old-space-size=6000'];
      this.child = fork(this.script, this.args, { execArgv, serialization: 'advanced' });
      await this.reply();
    }
    const child = this.child;
    const timer = setTimeout(() => child.kill('SIGKILL'), methods.length * (limitMs + GRACE_MS));
    const results = new Promise<unknown>((resolve) =>
      child.on('message', (message) => Array.isArray(message) && resolve(message)),
    );
    child.send({ query, methods, limitMs });
    const answered = await this.reply().finally(() => clearTimeout(timer));
    if (!answered) this.child = undefined;
    const measured = answered ? await results : methods.map(() => ({ digest: undefined, ms: Infinity }));
    child.removeAllListeners('message');
    return measured as Measurement[];
  }

  async stop(): Promise<void> {
    const child = this.child;
    this.child = undefined;
    if (child?.kill()) await once(child, 'exit');
  }

  private reply(): Promise<unknown> {
    const child = this.child!;
    return new Promise((resolve, reject) => {
      const ended = (): void => (child.killed ? resolve(undefined) : reject(new Error(`${this.script.href} failed`)));
      child.once('exit', ended).once('message', (message): void => {
        child.off('exit', ended);
        resolve(message);
      });
    });
  }
}
