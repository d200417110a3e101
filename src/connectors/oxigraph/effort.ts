import type { TripleLayout } from '../rdf/index.js';
import { Sketch, hashOf } from './sketch.js';

/** The most work for one call into Oxigraph, counted in rows returned: about 10 ms. */
export const CALL_EFFORT = 3000;
/** The triples in one segment. A scan reads one segment in each call. */
export const SEGMENT_TRIPLES = 2048;
/** Passing over a triple that does not fit, against returning one. */
const SKIP_EFFORT = 1 / 12;

/** The triples with one property, seen from their subjects or from their objects. */
export interface Side {
  readonly kind: 0 | 1;
  readonly seed: number;
  triples: number;
  /** An estimate of the distinct terms. */
  terms: number;
  /** No term has more triples than this. */
  mostMatches: number;
}

/**
 * Knows beforehand how much work a lookup can be, since a call into Oxigraph cannot be interrupted.
 * Oxigraph chains the triples of each subject, object and property, and walks the shortest chain that a pattern
 * names. Removed triples stay in their chains, so nothing here counts down.
 */
export class Effort {
  private readonly sketch: Sketch = new Sketch();
  private readonly sides: Map<string, Side> = new Map();
  private readonly longestChain: [number, number] = [0, 0];

  sideOf(layout: TripleLayout, position: number): Side {
    const kind = layout.isSubject(position) ? 0 : 1;
    const key = kind + layout.propertyAt(position);
    let side = this.sides.get(key);
    if (!side) this.sides.set(key, (side = { kind, seed: hashOf(key), triples: 0, terms: 0, mostMatches: 0 }));
    return side;
  }

  count(side: Side, cell: string): void {
    const hash = hashOf(cell);
    const matches = this.sketch.add(hash ^ side.seed);
    side.triples++;
    if (matches === 1) side.terms++;
    side.mostMatches = Math.max(side.mostMatches, matches);
    this.longestChain[side.kind] = Math.max(this.longestChain[side.kind], this.sketch.add(hash ^ side.kind));
  }

  /** A bound on the triples that have this cell on this side; without a cell, a bound for any cell. */
  matches(side: Side, cell?: string): number {
    return Math.min(side.triples, cell === undefined ? side.mostMatches : this.sketch.atMost(hashOf(cell) ^ side.seed));
  }

  /** A bound on the work of walking to those triples. */
  walk(side: Side, cell?: string): number {
    const chain = cell === undefined ? this.longestChain[side.kind] : this.sketch.atMost(hashOf(cell) ^ side.kind);
    return SKIP_EFFORT * Math.min(side.triples, chain);
  }
}
