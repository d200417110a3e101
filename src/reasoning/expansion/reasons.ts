/**
 * What a conclusion rests on: assumptions by number and dependencies by name.
 * The tableau jumps back by the numbers; the optimiser explains its changes by the names.
 */
export type Reasons = ReadonlySet<number | string>;

export const NO_REASONS: Reasons = new Set();

export function unite(a: Reasons, b: Reasons): Reasons {
  if (a === b) return a;
  const [small, large] = a.size < b.size ? [a, b] : [b, a];
  for (const reason of small) if (!large.has(reason)) return new Set([...large, ...small]);
  return large;
}
