import { badInput } from '../../logic/index.js';

/** Where a walk through a result stands. The server keeps nothing for it, so it outlives a restart. */
export interface Cursor {
  /** The hashes of the rows that the first pages gave as they came. */
  readonly early: readonly number[];
  /** After those, rows come by rank: all below this one have been given, and `repeats` rows that have it. */
  readonly rank: number;
  readonly repeats: number;
}

export const BEGINNING: Cursor = { early: [], rank: 0, repeats: 0 };

const NUMBER_BYTES = 6;

/** A 48-bit hash. */
export function hashOf(text: string): number {
  let low = 0x2545f491;
  let high = 0x6c8e9cf5;
  for (let i = 0; i < text.length; i++) {
    low = Math.imul(low ^ text.charCodeAt(i), 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high + low + text.charCodeAt(i), 0x85ebca77);
    high ^= high >>> 13;
  }
  return (high >>> 8) * 2 ** 24 + (Math.imul(low, 0x27d4eb2f) >>> 8);
}

/** `subject` names the query, so that its cursor is refused for any other. */
export function writeCursor({ early, rank, repeats }: Cursor, subject: string): string {
  const numbers = [hashOf(subject), rank, repeats, ...early];
  const bytes = Buffer.alloc(numbers.length * NUMBER_BYTES);
  numbers.forEach((number, i) => bytes.writeUIntBE(number, i * NUMBER_BYTES, NUMBER_BYTES));
  return bytes.toString('base64url');
}

export function readCursor(text: string, subject: string): Cursor {
  if (!/^[\w-]{24,}$/.test(text) || text.length % 8) throw badInput('"after" is not a cursor. Pass an endCursor.');
  const bytes = Buffer.from(text, 'base64url');
  const [owner, rank, repeats, ...early] = Array.from({ length: bytes.length / NUMBER_BYTES }, (_, i) =>
    bytes.readUIntBE(i * NUMBER_BYTES, NUMBER_BYTES),
  );
  if (owner !== hashOf(subject)) throw badInput('"after" is a cursor of another query, or of other parameters.');
  return { early, rank: rank!, repeats: repeats! };
}
