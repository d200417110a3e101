import type { IncomingMessage } from 'node:http';
import { limitExceeded, type Limits } from '../../logic/index.js';
import type { MemoryBudget } from '../../query/index.js';
import { countJsonValues } from '../text-size.js';
import type { Exchange } from './exchange.js';

/** A parsed value, with the copies that execution makes of it. */
const VALUE_BYTES = 200;

/** Small requests are let in even while others hold all the memory. */
const FREE_BYTES = 16 * 1024;

/** Charges the memory that the body will take once it is parsed. If there is none, refuses the request and gives false. */
export function fitsInMemory(exchange: Exchange, isMultipart: boolean, limits: Limits): boolean {
  const { caller, request } = exchange;
  // An admin's file stays off the heap.
  if (isMultipart && !caller.refusal) return true;
  try {
    chargeBody(
      exchange.body!,
      isMultipart || /urlencoded/i.test(request.headers['content-type'] ?? ''),
      exchange.memory,
      limits,
    );
    return true;
  } catch (error) {
    if (isMultipart) exchange.refuse(caller.refusal);
    else exchange.refuse(error, 413);
    return false;
  }
}

export function chargeBody(body: Buffer, isForm: boolean, memory: MemoryBudget, { maxTokens }: Limits): void {
  if (body.length <= Math.min(FREE_BYTES, maxTokens)) return;
  // A form may hold JSON in an encoding of its own, so it is taken at its worst.
  const values = isForm ? body.length / 2 : countJsonValues(body);
  if (values > maxTokens) throw limitExceeded('limits.maxTokens', `The body holds more than ${maxTokens} values`);
  memory.charge(3 * body.length + values * VALUE_BYTES);
}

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
