import { crc32 } from 'node:zlib';
import { BeringError, type Predicate } from '../../../logic/index.js';
import type { AtomBatch } from '../../../store/index.js';
import { EMPTY_SKETCH, addToSketch, distinctIn, type Sketch } from '../../sql/managed/distinct-sketch.js';
import type { Run } from '../connection.js';
import { FORMAT, signature } from './layout.js';

/** What the node `(:BeringCatalog)` of a predicate says. */
export interface Entry {
  readonly predicate: Predicate;
  readonly atomCount: number;
  /** For each position, of all the terms that were ever there. */
  readonly sketches: readonly Sketch[];
  readonly distinct: readonly number[];
}

/** By signature. */
export type Entries = Map<string, Entry>;

interface CatalogNode {
  readonly key: string;
  readonly format?: bigint;
  readonly predicate: string;
  readonly atoms: bigint;
  readonly sketches: string[];
}

/** Undefined if nothing was ever written. */
export async function readCatalog(run: Run, store: string): Promise<Entries | undefined> {
  const { records } = await run({ text: 'MATCH (c:BeringCatalog) RETURN properties(c)' });
  return records.length
    ? entriesIn(
        records.map((record) => record.get(0) as CatalogNode),
        store,
      )
    : undefined;
}

/**
 * Takes the lock that lets one gateway write at a time, and then reads the predicates' entries.
 * That keeps counts exact, and no term's node is deleted while another writer links to it.
 */
export async function lockCatalog(run: Run, store: string, predicates: readonly Predicate[]): Promise<Entries> {
  const { records } = await run({
    text: `MERGE (s:BeringCatalog {key: 'store'}) ON CREATE SET s.format = $format, s.writes = 0
      SET s.writes = s.writes + 1 WITH count(*) AS locked
      MATCH (c:BeringCatalog) WHERE c.key IN $keys RETURN properties(c)`,
    parameters: { format: FORMAT, keys: ['store', ...predicates.map(signature)] },
  });
  return entriesIn(
    records.map((record) => record.get(0) as CatalogNode),
    store,
  );
}

export async function saveEntries(run: Run, entries: Entries): Promise<void> {
  const nodes = [...entries].map(([key, { predicate, atomCount, sketches }]): CatalogNode => ({
    key,
    predicate: predicate.name,
    atoms: BigInt(atomCount),
    sketches: [...sketches],
  }));
  await run({ text: 'UNWIND $nodes AS n MERGE (c:BeringCatalog {key: n.key}) SET c = n', parameters: { nodes } });
}

export function afterAdding(entry: Entry | undefined, { predicate, columns }: AtomBatch, added: number): Entry {
  const sketches = columns.map((column, position) =>
    addToSketch(
      entry?.sketches[position] ?? EMPTY_SKETCH,
      column.map((term) => crc32(term)),
    ),
  );
  return entryOf(predicate, (entry?.atomCount ?? 0) + added, sketches);
}

export function afterRemoving({ predicate, atomCount, sketches }: Entry, removed: number): Entry {
  return entryOf(predicate, atomCount - removed, sketches);
}

/** Atoms for one key, taking the positions to be independent. */
export function rowsPerKey({ atomCount, distinct }: Entry, bound: readonly number[]): number {
  const rows = bound.reduce((left, position) => left / distinct[position]!, atomCount);
  return bound.length === distinct.length ? Math.min(1, rows) : rows;
}

function entryOf(predicate: Predicate, atomCount: number, sketches: readonly Sketch[]): Entry {
  const distinct = sketches.map((sketch) => Math.max(1, Math.min(atomCount, distinctIn(sketch))));
  return { predicate, atomCount, sketches, distinct };
}

function entriesIn(nodes: readonly CatalogNode[], store: string): Entries {
  const format = nodes.find(({ key }) => key === 'store')?.format;
  if (format !== FORMAT) {
    throw new BeringError(
      'DATA_DAMAGED',
      `Store "${store}" holds atoms in format ${format ?? 'unknown'}, and this release reads format ${FORMAT}. They were left as they are.`,
    );
  }
  return new Map(
    nodes
      .filter(({ key }) => key !== 'store')
      .map(({ key, predicate, atoms, sketches }) => [
        key,
        entryOf({ name: predicate, arity: sketches.length }, Number(atoms), sketches),
      ]),
  );
}
