/** A reader process. Neither a thread nor the driver can stop a running statement, but a process can be killed. */
import { Worker } from 'node:worker_threads';
import type { SourceRow } from '../../../store/view/index.js';
import { Handle, type Compiled } from '../handle.js';

export interface Opening {
  /** Tells apart the stores, which may each open and close the same path. */
  readonly file: number;
  readonly path: string;
  readonly statement: Compiled;
  readonly timeoutMs: number;
}

export type ReaderRequest =
  | { readonly kind: 'fetch'; readonly cursor: number; readonly rows: number; readonly opening: Opening | undefined }
  | { readonly kind: 'drop'; readonly cursor: number }
  | { readonly kind: 'close'; readonly file: number };

/** Only a fetch is answered. The values come row after row in one list, which is quicker to send than a list for each. */
export type ReaderReply =
  | { readonly values: SourceRow; readonly width: number; readonly done: boolean }
  | { readonly error: { readonly message: string; readonly code: unknown } };

const files = new Map<number, Handle>();
const cursors = new Map<number, IterableIterator<SourceRow>>();

function open({ file, path, statement: { text, values }, timeoutMs }: Opening): IterableIterator<SourceRow> {
  let handle = files.get(file);
  if (!handle)
    files.set(file, (handle = new Handle(path, { readonly: true, timeout: Math.min(timeoutMs, 2 ** 31 - 1) })));
  const cached = handle.prepared(text);
  const statement = cached.busy ? handle.database.prepare(text).raw() : cached;
  return statement.safeIntegers().iterate(values) as IterableIterator<SourceRow>;
}

function fetchRows(cursor: number, rows: number, opening: Opening | undefined): ReaderReply {
  try {
    if (opening) cursors.set(cursor, open(opening));
    const iterator = cursors.get(cursor)!;
    const values: SourceRow[number][] = [];
    let width = 1;
    for (let count = 0; count < rows; count++) {
      const next = iterator.next();
      if (next.done) return { values, width, done: cursors.delete(cursor) };
      width = next.value.length;
      for (const value of next.value) values.push(compact(value));
    }
    return { values, width, done: false };
  } catch (error) {
    cursors.delete(cursor);
    const { message, code } = error as Error & { code?: unknown };
    return { error: { message, code } };
  }
}

/** A small integer gives the same term as a number, and is far cheaper to send. */
function compact(value: SourceRow[number]): SourceRow[number] {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

process.on('message', (request: ReaderRequest): void => {
  if (request.kind === 'fetch') process.send!(fetchRows(request.cursor, request.rows, request.opening));
  else if (request.kind === 'drop') {
    cursors.get(request.cursor)?.return?.();
    cursors.delete(request.cursor);
  } else {
    files.get(request.file)?.database.close();
    files.delete(request.file);
  }
});

// Ctrl-C reaches the whole process group, but the gateway may still be finishing requests.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, (): void => undefined);

// While a statement runs, only another thread can notice that the gateway has died.
const watcher = `setInterval(() => process.ppid === ${Number(process.argv[2])} || process.kill(process.pid, 'SIGKILL'), 500)`;
new Worker(watcher, { eval: true, execArgv: [] }).unref();
