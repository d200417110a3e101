import { atomText, badInput, predicateKey, predicateOf, type Atom, type Predicate, type Term } from '../logic/index.js';
import { checkAll, enumerateAll, readersOf, storeNames } from '../query/index.js';
import { NO_KEYS, batchAtoms, rowAt, tuplesOf, type AtomBatch, type Matches, type Reader } from '../store/index.js';
import { readPage, type PageInfo, type PageRequest, type Row } from './paging/index.js';
import type { ReadTransaction } from './read-transaction.js';

export interface StoredAtom extends Atom {
  readonly store: string;
}

export interface AtomPage {
  readonly atoms: readonly StoredAtom[];
  readonly pageInfo: PageInfo;
}

/** A predicate with null wherever any term may stand. */
export interface AtomPattern extends PageRequest {
  readonly predicate: Term;
  readonly terms: readonly (Term | null)[];
}

/** Whether each atom is stated, with one call to each owner of each predicate. */
export async function checkStated(atoms: readonly Atom[], { run }: ReadTransaction): Promise<boolean[]> {
  const found = new Set<string>();
  await Promise.all(
    batchAtoms(atoms).map(async (batch) => {
      const { predicate } = batch;
      const readers = readersOf(predicate, run.sources);
      const line = run.report.step('check', [predicateKey(predicate)], storeNames(readers));
      (await checkAll(readers, batch, run, line)).forEach((holds, row) => {
        if (holds) found.add(atomText({ predicate: predicate.name, terms: rowAt(batch.columns, row) }));
      });
    }),
  );
  return atoms.map((atom) => found.has(atomText(atom)));
}

/** A page for each pattern. Patterns that differ only in their terms share their calls. */
export function enumerateStated(patterns: readonly AtomPattern[], transaction: ReadTransaction): Promise<AtomPage>[] {
  const groups = new Map<string, AtomPattern[]>();
  const shapeOf = ({ predicate, terms }: AtomPattern): string =>
    `${predicate} ${terms.map((term) => term === null).join()}`;
  for (const pattern of patterns) {
    if (!groups.has(shapeOf(pattern))) groups.set(shapeOf(pattern), []);
    groups.get(shapeOf(pattern))!.push(pattern);
  }
  const shared = new Map(
    [...groups].flatMap(([shape, group]) =>
      group.length > 1 ? [[shape, readTogether(group, transaction)] as const] : [],
    ),
  );
  return patterns.map(async (pattern) => {
    const ready = (await shared.get(shapeOf(pattern)))?.get(keyOf(pattern));
    async function* read(wanted?: number): AsyncIterable<Row[]> {
      if (ready) return yield ready;
      for await (const found of matching([pattern], transaction, wanted)) yield found.map(({ row }) => row);
    }
    const subject = `${pattern.predicate} ${keyOf(pattern)}`;
    const { rows, pageInfo } = await readPage(
      {
        subject,
        read,
        stamp: transaction.stampOf(
          [pattern as Atom].map(({ predicate, terms }) => ({ predicate, terms: terms.map((term) => term ?? 'X') })),
        ),
      },
      pattern,
      transaction,
      transaction,
    );
    const atoms = rows.map(([store, ...terms]) => ({
      predicate: pattern.predicate,
      terms: terms as Term[],
      store: store!,
    }));
    return { atoms, pageInfo };
  });
}

/** Every stated atom of the predicate, once. */
export async function* allStated(predicate: Predicate, { run }: ReadTransaction): AsyncIterable<AtomBatch> {
  const owners = run.sources.owners(predicate);
  const line = run.report.step('enumerate', [predicateKey(predicate)], storeNames(owners));
  if (!predicate.arity) {
    if ((await checkAll(owners, { predicate, ...NO_KEYS }, run, line))[0]) yield { predicate, ...NO_KEYS };
    return;
  }
  for await (const { size, columns } of enumerateAll(owners, { predicate, bound: [], keys: NO_KEYS }, run, line)) {
    await run.deadline.pause();
    if (size) yield { predicate, size, columns };
  }
}

/** Past this many rows, sibling patterns are read one by one, so that each can stop at the end of its page. */
const SHARED_ROWS = 100_000;

async function readTogether(
  group: readonly AtomPattern[],
  transaction: ReadTransaction,
): Promise<Map<string, Row[]> | undefined> {
  const distinct = [...new Map(group.map((pattern) => [keyOf(pattern), pattern])).values()];
  const rows = distinct.map((): Row[] => []);
  let count = 0;
  for await (const found of matching(distinct, transaction)) {
    if ((count += found.length) > SHARED_ROWS) return undefined;
    for (const { key, row } of found) rows[key]!.push(row);
  }
  return new Map(distinct.map((pattern, i) => [keyOf(pattern), rows[i]!]));
}

/** Rows of a store's name and an atom's terms, for distinct patterns of one shape. An atom in several stores shows the first. */
async function* matching(
  patterns: readonly AtomPattern[],
  { run }: ReadTransaction,
  wanted?: number,
): AsyncIterable<{ key: number; row: Row }[]> {
  const shape = patterns[0]!;
  const predicate = predicateOf({ predicate: shape.predicate, terms: shape.terms as Term[] });
  const bound = [...shape.terms.keys()].filter((position) => shape.terms[position] !== null);
  const keys = tuplesOf(
    patterns.map(({ terms }) => terms.filter((term) => term !== null)),
    bound.length,
  );
  const readers = readersOf(predicate, run.sources);
  const line = run.report.step('enumerate', [predicateKey(predicate)], storeNames(readers));
  async function* from(reader: Reader): AsyncIterable<Matches> {
    if (!reader.bid(predicate, bound))
      throw badInput(`${predicateKey(predicate)} is a view that needs more of the pattern to be given`);
    if (bound.length < predicate.arity)
      return yield* enumerateAll([reader], { predicate, bound, keys, wanted }, run, line);
    const holds = await checkAll([reader], { predicate, ...keys }, run, line);
    const keyRows = [...holds.keys()].filter((key) => holds[key]);
    yield { size: keyRows.length, columns: [], keyRows };
  }
  for (const [i, reader] of readers.entries()) {
    const earlier = readers.slice(0, i).filter((other) => other.name !== reader.name);
    for await (const { columns, keyRows } of from(reader)) {
      await run.deadline.pause();
      const rows = keyRows.map((key, row) => {
        let next = 0;
        return patterns[key]!.terms.map((term) => term ?? columns[next++]![row]!);
      });
      const repeated =
        earlier.length && rows.length
          ? await checkAll(earlier, { predicate, ...tuplesOf(rows, predicate.arity) }, run, line)
          : [];
      line.rows += rows.length;
      yield rows.flatMap((terms, row) => (repeated[row] ? [] : [{ key: keyRows[row]!, row: [reader.name, ...terms] }]));
    }
  }
}

function keyOf({ terms }: AtomPattern): string {
  return terms.join('\n');
}
