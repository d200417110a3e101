import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Session, Sql } from '../sql/index.js';
import { compile } from './handle.js';
import type { WriterReply, WriterRequest, WriterSettings } from './writer-main.js';

const ENDING = extname(import.meta.url);
/** The pause after which a load is taken to be over, and the thread's cache is given back. */
const IDLE_MS = 10_000;

/** A connection in a thread of its own, where a commit may take a second and stall nobody. It lives while it is used. */
export class WriterThread implements Session {
  readonly pageRows: number = 16_384;
  private worker: Worker | undefined;
  private ended: Promise<unknown> = Promise.resolve();
  private waiting: ((reply: WriterReply) => void) | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: WriterSettings,
    private readonly explain: (error: unknown) => Error,
  ) {}

  async transaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    clearTimeout(this.idle);
    const worker = (this.worker ??= this.start());
    worker.ref();
    try {
      await this.run(() => 'BEGIN IMMEDIATE');
      const result = await work(this);
      await this.run(() => 'COMMIT');
      worker.unref();
      this.idle = setTimeout(() => void this.close(), IDLE_MS).unref();
      return result;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  columns<Columns>(width: number, sql: Sql): Promise<Columns> {
    return this.ask({ statement: compile(sql), width }) as Promise<Columns>;
  }

  run(sql: Sql): Promise<number> {
    return this.ask({ statement: compile(sql) }) as Promise<number>;
  }

  /** Rolls back what is not committed. */
  async close(): Promise<void> {
    clearTimeout(this.idle);
    this.worker?.ref();
    this.worker?.postMessage(null);
    this.worker = undefined;
    await this.ended;
  }

  private start(): Worker {
    // Uncompiled sources need the loader that this process has.
    const options = { workerData: this.settings, ...(ENDING === '.js' && { execArgv: [] }) };
    const worker = new Worker(new URL(`./writer-main${ENDING}`, import.meta.url), options);
    worker.on('message', (reply: WriterReply) => this.waiting?.(reply));
    worker.on('error', ({ message }: Error) => {
      if (this.worker === worker) this.worker = undefined;
      this.waiting?.({ error: { message, code: undefined } });
    });
    this.ended = Promise.all([this.ended, new Promise((resolve) => worker.once('exit', resolve))]);
    return worker;
  }

  private async ask(request: WriterRequest): Promise<unknown> {
    if (!this.worker) throw this.explain(new Error('it was closed during a write'));
    this.worker.postMessage(request);
    const reply = await new Promise<WriterReply>((resolve) => (this.waiting = resolve));
    if ('error' in reply) throw this.explain(Object.assign(new Error(), reply.error));
    return reply.result;
  }
}
