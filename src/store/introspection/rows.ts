/** A row of a catalog query: each value as text, and NULL as empty text. */
export type Row = readonly string[];

/** The items by their keys, each group in the order given. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Sorts by code unit, so that what init writes does not depend on the locale. */
export function sortedBy<T>(items: Iterable<T>, keyOf: (item: T) => string | number): T[] {
  return [...items].sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : keyOf(a) > keyOf(b) ? 1 : 0));
}
