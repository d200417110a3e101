import type { Deadline } from '../../store/index.js';

/** Items sorted or merged between two chances to pause. */
export const RUN_LENGTH = 2048;

/** A merge sort that lets other requests run meanwhile, and stops at the deadline. */
export async function sortPausing<T>(
  items: readonly T[],
  compare: (a: T, b: T) => number,
  deadline: Deadline,
): Promise<T[]> {
  if (items.length <= RUN_LENGTH) {
    await deadline.pause();
    return [...items].sort(compare);
  }
  const left = await sortPausing(items.slice(0, items.length >> 1), compare, deadline);
  const right = await sortPausing(items.slice(items.length >> 1), compare, deadline);
  const merged: T[] = [];
  for (let i = 0, j = 0; merged.length < items.length;) {
    merged.push(
      j === right.length || (i < left.length && compare(left[i]!, right[j]!) <= 0) ? left[i++]! : right[j++]!,
    );
    if (merged.length % RUN_LENGTH === 0) await deadline.pause();
  }
  return merged;
}
