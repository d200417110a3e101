import { parseTerm } from '../../../formats/index.js';
import { badInput, type Term } from '../../../logic/index.js';
import type { List } from './lists.js';

const VERSION = 1;

/** A cursor holds the sort keys of a row and no position, so writes between pages neither shift nor repeat the others. */
export function writeCursor({ order }: List, terms: readonly (Term | null)[]): string {
  return Buffer.from(JSON.stringify([VERSION, order, ...terms])).toString('base64url');
}

export function readCursor(list: List, cursor: string, argument: string): (Term | null)[] {
  const parts = decode(cursor);
  if (parts && parts.order !== list.order)
    throw badInput(`The cursor in "${argument}" comes from a list of another type or with another orderBy`);
  if (parts?.terms.length !== list.sorts.length)
    throw badInput(`"${argument}" is not the endCursor of a list, nor any other of its cursors`);
  return parts.terms;
}

function decode(cursor: string): { order: unknown; terms: (Term | null)[] } | undefined {
  try {
    const [version, order, ...terms] = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as unknown[];
    if (version !== VERSION || terms.some((term) => term !== null && typeof term !== 'string')) return undefined;
    return { order, terms: terms.map((term) => (term === null ? null : parseTerm(term as string))) };
  } catch {
    return undefined;
  }
}
