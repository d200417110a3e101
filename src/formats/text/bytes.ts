import { open } from 'node:fs/promises';
import { Readable, pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { badInput, messageOf } from '../../logic/index.js';
import type { ReadOptions } from '../options.js';

export const CHUNK_BYTES = 64 * 1024;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** Thrown for a fault in the bytes. Whoever decodes them knows the place, and adds it. */
export class DamagedBytes extends Error {}

/** The file's bytes, unpacked if they are gzip. Every chunk but the last has at least CHUNK_BYTES. */
export async function* readBytes(path: string, options: ReadOptions): AsyncIterable<Buffer> {
  const chunks = gathered(fileChunks(path, options));
  try {
    const first = await chunks.next();
    const head = first.done ? Buffer.alloc(0) : first.value;
    const all = prepended(head, chunks);
    const isGzip = head.length < 2 ? /\.gz$/i.test(options.file ?? path) : head[0] === 0x1f && head[1] === 0x8b;
    if (isGzip && head.length === 0) throw new DamagedBytes('The gzip data is cut short: the file is empty.');
    yield* isGzip ? gathered(unpacked(all)) : all;
  } finally {
    await chunks.return();
  }
}

async function* fileChunks(path: string, { file, onProgress }: ReadOptions): AsyncIterable<Buffer> {
  const unreadable = (error: NodeJS.ErrnoException): never => {
    throw badInput(`Cannot read ${file ?? path}: ${REASONS[error.code ?? ''] ?? error.code}.`);
  };
  const handle = await open(path).catch(unreadable);
  try {
    const { size } = await handle.stat();
    for (let total = 0; ;) {
      const { buffer, bytesRead } = await handle
        .read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES)
        .catch(unreadable);
      if (bytesRead === 0) return;
      total += bytesRead;
      onProgress?.(total, Math.max(size, total));
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

async function* unpacked(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // An error of either stream comes out of the iteration, so the callback has nothing to do.
  const gunzip = pipeline(Readable.from(chunks), createGunzip({ chunkSize: CHUNK_BYTES }), (): void => {});
  try {
    yield* gunzip;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new DamagedBytes(`The gzip data is damaged or cut short (${messageOf(error)}).`);
  }
}

async function* gathered(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  let held: Buffer | undefined;
  for await (const chunk of chunks) {
    held = held ? Buffer.concat([held, chunk]) : chunk;
    if (held.length < CHUNK_BYTES) continue;
    yield held;
    held = undefined;
  }
  if (held) yield held;
}

async function* prepended(first: Buffer, rest: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  yield first;
  yield* rest;
}
