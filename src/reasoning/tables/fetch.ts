import { badInput, predicateKey, type Predicate, type Term } from '../../logic/index.js';
import { readersOf, type Run } from '../../query/index.js';
import { gather, gatherTuples, type Reader, type Tuples } from '../../store/index.js';
import type { RelationLayout } from './layout.js';
import type { Effort } from './meter.js';
import { firstSlots } from './relation.js';

/**
 * Copies the stated atoms that fit the keys into the layouts. The owners are read one after the other.
 * `isAlone` promises that nothing else adds rows meanwhile.
 */
export async function fetchStated(
  predicate: Predicate,
  bound: readonly number[],
  keys: Tuples,
  layouts: readonly RelationLayout[],
  effort: Effort,
  isAlone: boolean = false,
): Promise<void> {
  const { run } = effort;
  const closed = run.sources.owners(predicate).find((owner) => !owner.bid(predicate, bound));
  if (closed)
    throw badInput(
      `The rules need ${predicateKey(predicate)} with fewer terms given than its view in store "${closed.name}" requires`,
    );
  // `triple/3` and `rdf:type/2` do not range over a view that needs more.
  for (const reader of readersOf(predicate, run.sources).filter((owner) => owner.bid(predicate, bound))) {
    const line = run.report.step(bound.length ? 'look up for rules' : 'read for rules', [predicateKey(predicate)]);
    if (!line.stores.includes(reader.name)) line.stores = [...line.stores, reader.name];
    const start = performance.now();
    // A store gives each atom once, so its first whole read needs no search for repeats.
    const areNew = isAlone && layouts.every(({ relation }) => !relation.size);
    if (!areNew)
      for (const { relation, tables } of layouts)
        await tables.meter.drive(relation.index(firstSlots(relation.arity)).catchUp(), effort);
    line.calls += reader.virtual ? 0 : 1;
    for await (const atoms of atomsFitting(reader, predicate, bound, keys, run)) {
      line.rows += atoms.size;
      for (const layout of layouts) layout.addStated(atoms, areNew);
      await layouts[0]!.tables.meter.pause(effort);
    }
    line.milliseconds += performance.now() - start;
  }
}

async function* atomsFitting(
  reader: Reader,
  predicate: Predicate,
  bound: readonly number[],
  keys: Tuples,
  { deadline }: Run,
): AsyncIterable<Tuples> {
  if (bound.length === predicate.arity) {
    const holds = await reader.check({ predicate, ...keys }, deadline);
    return yield gatherTuples(
      keys,
      [...holds.keys()].filter((row) => holds[row]),
    );
  }
  for await (const { size, columns: free, keyRows } of reader.enumerate({ predicate, bound, keys }, deadline)) {
    const columns: (readonly Term[])[] = [...free];
    bound.forEach((position, i) => columns.splice(position, 0, gather(keys.columns[i]!, keyRows)));
    yield { size, columns };
  }
}
