/** The thread that makes large writes. It answers each statement in turn, and closes the file when it is sent nothing. */
import { parentPort, workerData } from 'node:worker_threads';
import { openWriter, type Compiled, type Handle } from './handle.js';

export interface WriterSettings {
  readonly path: string;
  readonly timeoutMs: number;
}

/** With a width it asks for that many columns, else for the number of changed rows. */
export interface WriterRequest {
  readonly statement: Compiled;
  readonly width?: number;
}

export type WriterReply =
  { readonly result: unknown } | { readonly error: { readonly message: string; readonly code: unknown } };

/** Holds the indexes that a load of ten million atoms writes all over. */
const CACHE_KB = 160 * 1024;

const { path, timeoutMs } = workerData as WriterSettings;
let handle: Handle | undefined;

function answer({ statement, width }: WriterRequest): WriterReply {
  try {
    handle ??= openWriter(path, timeoutMs, CACHE_KB);
    return { result: width === undefined ? handle.run(statement) : handle.columns(width, statement) };
  } catch (error) {
    const { message, code } = error as Error & { code?: unknown };
    return { error: { message, code } };
  }
}

parentPort!.on('message', (request: WriterRequest | null): void => {
  if (request) return parentPort!.postMessage(answer(request));
  handle?.database.close();
  parentPort!.close();
});
