import type { AtomBatch } from '../../store/index.js';

/** WebAssembly has 4 GB; the rest is left for queries and for hash tables that double. */
export const CEILING_MB = 3072;

const TRIPLE_BYTES = 500;
/** A term that is wrapped in an IRI can grow to three times its size. */
const TEXT_FACTOR = 3;

export function triplesPerAtom(arity: number): number {
  return arity > 2 ? arity : 1;
}

/** A high estimate of the memory that Oxigraph needs for these atoms, in bytes. */
export function footprint(batches: readonly AtomBatch[]): number {
  let bytes = 0;
  for (const { predicate, size, columns } of batches) {
    bytes += size * triplesPerAtom(predicate.arity) * TRIPLE_BYTES;
    for (const column of columns) for (const term of column) bytes += TEXT_FACTOR * Buffer.byteLength(term);
  }
  return bytes;
}
