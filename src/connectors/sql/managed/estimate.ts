import type { Relation } from './catalog.js';

/** The index that serves a call best. */
export interface AccessPath {
  /** The bound positions that the index seeks to. */
  readonly sought: readonly number[];
  /** Its further columns. */
  readonly rest: readonly number[];
}

/** Atoms for one key, taking the positions to be independent. */
export function expectedRows({ atomCount, distinct }: Relation, bound: readonly number[]): number {
  const rows = bound.reduce((left, position) => left / distinct[position]!, atomCount);
  return bound.length === distinct.length ? Math.min(rows, 1) : rows;
}

export function accessPath(relation: Relation, bound: readonly number[]): AccessPath {
  let best: AccessPath | undefined;
  for (const order of relation.layout.orders) {
    const length = order.findIndex((column) => !bound.includes(column));
    const path = { sought: order.slice(0, length), rest: order.slice(length) };
    if (length === bound.length) return path;
    if (!best || expectedRows(relation, path.sought) < expectedRows(relation, best.sought)) best = path;
  }
  return best!;
}
