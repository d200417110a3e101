import { fork, type ChildProcess } from 'node:child_process';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ReaderReply, ReaderRequest } from './reader-main.js';

const ENDING = extname(fileURLToPath(import.meta.url));
const MAIN = fileURLToPath(new URL(`./reader-main${ENDING}`, import.meta.url));

/** The gateway's end of one reader process. While it is idle, it does not keep the gateway alive. */
export class ReaderProcess {
  /** The files that it has opened. */
  readonly files: Set<number> = new Set();
  readonly ended: Promise<void>;
  private readonly child: ChildProcess;
  private readonly waiting: ((reply: ReaderReply) => void)[] = [];
  private failure: string | undefined;

  constructor() {
    this.child = fork(MAIN, [String(process.pid)], {
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      // Uncompiled sources need the loader that this process has.
      ...(ENDING === '.js' && { execArgv: [] }),
    });
    this.child.on('message', (reply: ReaderReply): void => {
      this.waiting.shift()?.(reply);
      if (!this.waiting.length && !this.failure) this.child.channel?.unref();
    });
    this.ended = new Promise((resolve) => {
      const end = (reason: string): void => resolve(this.kill(reason));
      this.child.on('exit', (code, signal) => end(`its reader process ended (${signal ?? code})`));
      this.child.on('error', (error) => end(`its reader process failed: ${error.message}`));
    });
    this.child.unref();
    this.child.channel?.unref();
  }

  get alive(): boolean {
    return !this.failure;
  }

  /** Whether it is working on a fetch. */
  get busy(): boolean {
    return this.waiting.length > 0;
  }

  /** Never rejects: the end of the process is a reply too. */
  ask(request: ReaderRequest): Promise<ReaderReply> {
    if (this.failure) return Promise.resolve({ error: { message: this.failure, code: undefined } });
    this.child.channel?.ref();
    this.child.send(request);
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  tell(request: ReaderRequest): void {
    if (!this.failure) this.child.send(request);
  }

  kill(reason: string): void {
    this.failure ??= reason;
    this.child.ref();
    this.child.kill('SIGKILL');
    for (const resolve of this.waiting.splice(0)) resolve({ error: { message: this.failure, code: undefined } });
  }
}
