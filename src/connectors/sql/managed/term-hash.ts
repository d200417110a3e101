const TAIL_LENGTH = 3;

/**
 * 47 bits to find a term by, however long it is. Part of the stored format.
 * The last characters reach only the low bits, so that names numbered in a row land on one page of the index.
 */
export function termHash(term: string): number {
  const tail = Math.max(0, term.length - TAIL_LENGTH);
  return (fnv1a(term, 0, tail) >>> 1) * 0x10000 + (fnv1a(term, tail, term.length) & 0xffff);
}

function fnv1a(text: string, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}
