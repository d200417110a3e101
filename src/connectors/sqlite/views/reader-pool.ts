import { MAX_BATCH, type Deadline } from '../../../store/index.js';
import type { SourceRow } from '../../../store/view/index.js';
import type { Compiled } from '../handle.js';
import type { Opening, ReaderRequest } from './reader-main.js';
import { ReaderProcess } from './reader-process.js';

const MAX_PROCESSES = 8;
const IDLE_MS = 60_000;

export interface Reading {
  /** The store's own object, by which it later closes the file. */
  readonly owner: object;
  readonly path: string;
  readonly statement: Compiled;
  readonly wanted: number | undefined;
  readonly timeoutMs: number;
}

/** A process, while one request has cursors in it. */
interface Lease {
  readonly granted: Promise<ReaderProcess>;
  process?: ReaderProcess;
  /** The file of each open cursor. */
  readonly cursors: Map<number, number>;
  end(): void;
}

/**
 * Lends reader processes to requests. All the cursors of a request, on whatever file, share one process. So killing
 * it harms no other request, and a request that has one never waits for a second.
 */
class ReaderPool {
  private readonly idle: Map<ReaderProcess, NodeJS.Timeout> = new Map();
  private readonly leases: Map<Deadline, Lease> = new Map();
  private readonly queue: Set<(process: ReaderProcess) => void> = new Set();
  private readonly files: WeakMap<object, number> = new WeakMap();
  private lent: number = 0;
  private lastId: number = 0;

  async *rows({ owner, path, statement, wanted, timeoutMs }: Reading, deadline: Deadline): AsyncIterable<SourceRow[]> {
    deadline.check();
    const file = this.files.get(owner) ?? this.files.set(owner, ++this.lastId).get(owner)!;
    const cursor = ++this.lastId;
    const lease = this.leases.get(deadline) ?? this.lease(deadline);
    lease.cursors.set(cursor, file);
    let done = false;
    try {
      const process = lease.process ?? (await deadline.race(lease.granted));
      process.files.add(file);
      let opening: Opening | undefined = { file, path, statement, timeoutMs };
      for (let rows = Math.max(1, Math.ceil(wanted ?? MAX_BATCH)); !done; rows *= 4, opening = undefined) {
        deadline.check();
        const request = { kind: 'fetch', cursor, rows: Math.min(rows, MAX_BATCH), opening } as const;
        const batch = await fetchRows(process, request, timeoutMs, deadline);
        done = batch.done;
        // The process is free for others while the last rows are used.
        if (done) release(lease, cursor);
        yield batch.rows;
      }
    } finally {
      if (!done && this.leases.get(deadline) === lease) lease.process?.tell({ kind: 'drop', cursor });
      release(lease, cursor);
    }
  }

  /** Resolves once no idle or reading process has the owner's file open. */
  async closeFile(owner: object): Promise<void> {
    const file = this.files.get(owner);
    if (file === undefined) return;
    this.files.delete(owner);
    const ending = [...this.idle.keys()].filter((process) => process.files.has(file));
    for (const { process, cursors } of this.leases.values()) {
      if (process && [...cursors.values()].includes(file)) ending.push(process);
      else if (process?.files.delete(file)) process.tell({ kind: 'close', file });
    }
    for (const process of ending) this.retire(process);
    await Promise.all(ending.map((process) => process.ended));
  }

  private lease(deadline: Deadline): Lease {
    let grant!: (process: ReaderProcess) => void;
    let finish!: () => void;
    const take = (process: ReaderProcess): void => grant((lease.process = process));
    const lease: Lease = {
      granted: new Promise((resolve) => (grant = resolve)),
      cursors: new Map(),
      end: (): void => {
        if (this.leases.get(deadline) !== lease) return;
        this.leases.delete(deadline);
        this.queue.delete(take);
        finish();
        if (lease.process) this.takeBack(lease.process, lease.cursors);
      },
    };
    this.leases.set(deadline, lease);
    // Also frees the process when a request stops without closing its cursors.
    deadline.race(new Promise<void>((resolve) => (finish = resolve))).catch(lease.end);
    this.queue.add(take);
    this.serve();
    return lease;
  }

  private takeBack(process: ReaderProcess, cursors: Lease['cursors']): void {
    this.lent--;
    if (process.busy) process.kill('its query was stopped');
    for (const cursor of cursors.keys()) process.tell({ kind: 'drop', cursor });
    if (process.alive) this.idle.set(process, setTimeout(() => this.retire(process), IDLE_MS).unref());
    this.serve();
  }

  private serve(): void {
    for (const take of this.queue) {
      if (this.lent >= MAX_PROCESSES) return;
      this.queue.delete(take);
      this.lent++;
      // The one used last, so that the others can time out.
      const process = [...this.idle.keys()].findLast(({ alive }) => alive) ?? new ReaderProcess();
      clearTimeout(this.idle.get(process));
      this.idle.delete(process);
      take(process);
    }
  }

  private retire(process: ReaderProcess): void {
    clearTimeout(this.idle.get(process));
    this.idle.delete(process);
    process.kill('it was closed');
  }
}

function release(lease: Lease, cursor: number): void {
  if (lease.cursors.delete(cursor) && !lease.cursors.size) lease.end();
}

async function fetchRows(
  process: ReaderProcess,
  request: ReaderRequest,
  timeoutMs: number,
  deadline: Deadline,
): Promise<{ rows: SourceRow[]; done: boolean }> {
  const stop = (): void => process.kill(`a query took longer than ${timeoutMs} ms (setting: limits.storeTimeoutMs)`);
  const timer = setTimeout(stop, Math.min(timeoutMs, 2 ** 31 - 1));
  const reply = await deadline.race(process.ask(request)).finally(() => clearTimeout(timer));
  if ('error' in reply) throw Object.assign(new Error(reply.error.message), { code: reply.error.code });
  const { values, width, done } = reply;
  const rows: SourceRow[] = [];
  for (let start = 0; start < values.length; start += width) rows.push(values.slice(start, start + width));
  return { rows, done };
}

/** One for all stores, as a limit on processes is one for the machine. */
export const readers: ReaderPool = new ReaderPool();
