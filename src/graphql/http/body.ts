import type { IncomingMessage } from 'node:http';

/** The request's body; undefined as soon as it is known to be larger than `most` bytes. The rest is then thrown away as it comes. */
export function readBody(request: IncomingMessage, most: number): Promise<Buffer | undefined> {
  return new Promise((resolve) => {
    let chunks: Buffer[] | undefined = Number(request.headers['content-length']) > most ? undefined : [];
    let size = 0;
    if (!chunks) resolve(undefined);
    request.on('data', (chunk: Buffer) => {
      if ((size += chunk.length) <= most) return void chunks?.push(chunk);
      resolve((chunks = undefined));
    });
    request.on('end', () => resolve(chunks && (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks))));
    request.on('error', () => resolve(undefined));
  });
}
