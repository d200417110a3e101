import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { digestOf, medianTime, millisecondsOf } from '../measure.js';
import type { BenchQuery } from './queries.js';

interface Task {
  readonly query: BenchQuery;
  readonly method: string | undefined;
  readonly limitMs: number;
  readonly wanted: 'digest' | 'time';
}

type Rows = readonly (readonly unknown[])[];

/** A run that is this long is not repeated: a warm-up would change little. */
const LONG_RUN_MS = 3000;
/** Time to hash the answers. */
const GRACE_MS = 5000;

/** In a side's own process: answers the parent's tasks. Terms are spelled as in DLGP. A side may give up at the limit. */
export function serveSide(
  answer: (query: BenchQuery, method: string | undefined, limitMs: number) => Rows | Promise<Rows | undefined>,
): void {
  let firstRunMs = 0;
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ query, method, limitMs, wanted }: Task): Promise<void> => {
    const run = async (): Promise<Rows | undefined> => answer(query, method, limitMs);
    if (wanted === 'time') return void process.send!(firstRunMs > LONG_RUN_MS ? firstRunMs : await medianTime(run));
    let rows: Rows | undefined;
    firstRunMs = await millisecondsOf(async () => (rows = await run()));
    process.send!(rows ? digestOf(rows) : '');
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

  /** The digest of its answers, and its median time. Undefined if it gave no answer within the limit. */
  async measure(
    query: BenchQuery,
    limitMs: number,
    method?: string,
  ): Promise<{ digest: string; ms: number } | undefined> {
    if (!this.child) {
      this.child = fork(this.script, this.args, { execArgv: [...process.execArgv, '--max-old-space-size=6000'] });
      await this.reply();
    }
    const child = this.child;
    const timer = setTimeout(() => child.kill('SIGKILL'), limitMs + GRACE_MS);
    child.send({ query, method, limitMs, wanted: 'digest' });
    const digest = await this.reply().finally(() => clearTimeout(timer));
    if (digest === undefined) this.child = undefined;
    if (!digest) return undefined;
    child.send({ query, method, limitMs, wanted: 'time' });
    return { digest: digest as string, ms: (await this.reply()) as number };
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
