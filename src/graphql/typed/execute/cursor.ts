import { parseTerm } from '../../../formats/index.js';
import { badInput } from '../../../logic/index.js';
import type { Listing } from './listing.js';
import { keyOf, type Rank } from './ranking.js';

const VERSION = 1;

/** A cursor holds the sort keys of a row and no position, so writes between pages neither shift nor repeat the others. */
export function writeCursor({ order }: Listing, rank: Rank): string {
  return Buffer.from(JSON.stringify([VERSION, order, ...rank.map((key) => key?.term ?? null)])).toString('base64url');
}

export function readCursor(listing: Listing, cursor: string): Rank {
  const parts = decode(cursor);
  if (parts && parts.order !== listing.order)
    throw badInput('The cursor in "after" comes from a list of another type or with another orderBy');
  if (parts?.rank.length !== listing.sorts.length + 1) throw badInput('"after" is not the endCursor of a list');
  return parts.rank;
}

function decode(cursor: string): { order: unknown; rank: Rank } | undefined {
  try {
    const [version, order, ...terms] = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as unknown[];
    if (version !== VERSION || terms.some((term) => term !== null && typeof term !== 'string')) return undefined;
    return { order, rank: terms.map((term) => keyOf(term === null ? null : parseTerm(term as string))) };
  } catch {
    return undefined;
  }
}
