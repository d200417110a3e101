import type { Term } from '../../logic/index.js';
import { rowAt, type AtomBatch, type EnumerateRequest, type Matches } from '../../store/index.js';
import { inGraph, positionVariables, valuesClause, type TripleLayout, type Triple } from '../rdf/index.js';
import type { Dataset, Table } from './dataset.js';
import { CALL_EFFORT, SEGMENT_TRIPLES } from './effort.js';
import { triplesPerAtom } from './footprint.js';

/** With more heavy keys than this, reading a whole segment once is cheaper than walking it for each key. */
const FEW_KEYS = 6;
const KEYS_PER_CALL = 1000;
/** The variable that a lookup may ask for to learn which segment a match is in. */
const SEGMENT = '?segment';

/** A pattern to match for each of some keys. */
interface Lookup {
  readonly variables: readonly string[];
  readonly outputs: readonly string[];
  readonly keyCount: number;
  cellsOf(key: number): string[];
  /** A bound on the work for a key; 0 if it surely has no match. */
  effortOf(cells: readonly string[]): number;
  pattern(graph: string | undefined): string;
}

/** The triples of an atom as a pattern that Oxigraph matches in this order, starting at the position `lead`. */
export function orderedPattern(layout: TripleLayout, triples: readonly Triple[], lead: number, graph?: string): string {
  const ordered = layout.isPlain ? triples : [triples[lead]!, ...triples.toSpliced(lead, 1)];
  return ordered.map((triple) => `LATERAL { ${inGraph(graph, triple.join(' '))} }`).join(' ');
}

/** Each step of this generator is one bounded call into Oxigraph, and may find nothing. */
export function* enumerate(
  dataset: Dataset,
  { predicate, bound, keys, wanted }: Omit<EnumerateRequest, 'filters'>,
): Generator<Matches> {
  const table = dataset.tableOf(predicate);
  if (!table || keys.size === 0) return;
  const { layout, sides } = table;
  const all = positionVariables(predicate.arity);
  const outputs = all.filter((_, position) => !bound.includes(position));
  // The bound position with the most distinct terms is likely to have the fewest matches.
  const lead = bound.reduce(
    (best, position) => (sides[position]!.terms > sides[best]!.terms ? position : best),
    bound[0] ?? 0,
  );
  const pattern = (graph: string | undefined): string =>
    orderedPattern(layout, layout.pattern(all, '?atom'), lead, graph) + layout.filter(all);
  if (bound.length === 0) {
    for (const segment of [...table.segments]) yield readSegment(dataset, table, segment);
    return;
  }
  const leadColumn = bound.indexOf(lead);
  const lookup: Lookup = {
    variables: bound.map((position) => all[position]!),
    outputs,
    keyCount: keys.size,
    cellsOf: (key: number): string[] =>
      bound.map((position, column) => layout.cellOf(keys.columns[column]![key]!, position)),
    effortOf(cells: readonly string[]): number {
      const matches = dataset.effort.matches(sides[lead]!, cells[leadColumn]);
      return (
        matches && matches * triplesPerAtom(predicate.arity) + dataset.effort.walk(sides[lead]!, cells[leadColumn])
      );
    },
    pattern,
  };
  yield* run(dataset, table, lookup, wanted);
}

export function readSegment({ engine }: Dataset, { layout }: Table, segment: string): Matches {
  const all = positionVariables(layout.predicate.arity);
  const pattern = orderedPattern(layout, layout.pattern(all, '?atom'), 0, segment) + layout.filter(all);
  return engine.select(all, `BIND(0 AS ?k) ${pattern}`);
}

/** Finds which of the atoms are there. With `withSegments`, the one column says where. */
export function* locate(
  dataset: Dataset,
  { predicate, size, columns }: AtomBatch,
  withSegments: boolean,
): Generator<Matches> {
  const table = dataset.tableOf(predicate);
  if (!table) return;
  const { layout, sides } = table;
  const { effort } = dataset;
  yield* run(dataset, table, {
    variables: ['?s', '?o'],
    outputs: withSegments ? [SEGMENT] : [],
    keyCount: size,
    cellsOf(key: number): string[] {
      const [subject, , object] = layout.triplesOf(rowAt<Term>(columns, key))[0]!;
      return [subject, object];
    },
    effortOf(cells: readonly string[]): number {
      if (!layout.isPlain) return sides[0] && effort.matches(sides[0], cells[1]) === 0 ? 0 : 1;
      if (sides.some((side, position) => effort.matches(side, cells[position]) === 0)) return 0;
      return 1 + Math.min(...sides.map((side, position) => effort.walk(side, cells[position])));
    },
    pattern(graph: string | undefined): string {
      const triple = `?s ${layout.propertyAt(0)} ?o`;
      if (graph !== undefined) return `LATERAL { ${inGraph(graph, triple)} } BIND(${graph} AS ${SEGMENT})`;
      return `LATERAL { ${inGraph(withSegments ? SEGMENT : undefined, triple)} }`;
    },
  });
}

/** Light keys go in batches that fit one call. A key that is too heavy for one call is looked for segment by segment. */
function* run(dataset: Dataset, table: Table, lookup: Lookup, wanted: number = CALL_EFFORT): Generator<Matches> {
  const values = (rows: string[][]): string => valuesClause(['?k', ...lookup.variables], rows);
  const heavy: string[][] = [];
  for (let key = 0, budget = Math.min(wanted, CALL_EFFORT); key < lookup.keyCount; budget = CALL_EFFORT) {
    const light: string[][] = [];
    for (const end = Math.min(lookup.keyCount, key + KEYS_PER_CALL); key < end && budget > 0; key++) {
      const cells = lookup.cellsOf(key);
      const effort = lookup.effortOf(cells);
      if (effort > CALL_EFFORT) heavy.push([String(key), ...cells]);
      else if (effort > 0) {
        light.push([String(key), ...cells]);
        budget -= effort;
      }
    }
    yield light.length ? dataset.engine.select(lookup.outputs, values(light) + lookup.pattern(undefined)) : NOTHING;
  }
  for (let start = 0; start < heavy.length; start += KEYS_PER_CALL) {
    const rows = heavy.slice(start, start + KEYS_PER_CALL);
    for (const segment of [...table.segments]) {
      const pattern = lookup.pattern(segment);
      // No segment reaches the limit; it keeps Oxigraph from running the subquery once for each key.
      const hashed = `{ SELECT * { ${pattern} } LIMIT ${2 * SEGMENT_TRIPLES} }`;
      yield dataset.engine.select(lookup.outputs, values(rows) + (rows.length > FEW_KEYS ? hashed : pattern));
    }
  }
}

const NOTHING: Matches = { size: 0, columns: [], keyRows: [] };
