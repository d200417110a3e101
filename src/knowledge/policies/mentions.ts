import type { Atom, Predicate, Term } from '../../logic/index.js';
import { bidOf, checkAll, enumerateAll } from '../../query/index.js';
import { rowAt } from '../../store/index.js';
import type { ReadTransaction } from '../read-transaction.js';
import type { GuardedTransaction } from './guarded-transaction.js';
import { fits, shapesAt } from './view-shapes.js';
import type { WritableField } from './write-grant.js';

/** The stated atoms that give the field a value for one of the distinct objects. */
export async function atomsAbout(
  field: WritableField,
  objects: readonly Term[],
  transaction: ReadTransaction,
): Promise<Atom[]> {
  const atoms: Atom[] = [];
  for await (const terms of rowsWith({ name: field.predicate, arity: 2 }, Number(field.inverse), objects, transaction))
    atoms.push({ predicate: field.predicate, terms });
  return atoms;
}

/** One of the distinct terms that a stated atom mentions, hidden or not. */
export async function mentioned(
  terms: readonly Term[],
  { whole, guard }: GuardedTransaction,
): Promise<Term | undefined> {
  for (const predicate of terms.length ? whole.run.sources.predicates() : []) {
    for (let position = 0; position < predicate.arity; position++) {
      const shapes = shapesAt(guard.exposure.shapes, predicate, position);
      const fitting = terms.filter((term) => shapes.some((shape) => fits(term, shape)));
      for await (const row of rowsWith(predicate, position, fitting, whole)) return row[position];
    }
  }
  return undefined;
}

async function* rowsWith(
  predicate: Predicate,
  position: number,
  terms: readonly Term[],
  { run }: ReadTransaction,
): AsyncIterable<Term[]> {
  const owners = run.sources.owners(predicate);
  if (!terms.length || !owners.length || !bidOf(owners, predicate, [position])) return;
  const keys = { size: terms.length, columns: [terms] };
  if (predicate.arity === 1) {
    const holds = await checkAll(owners, { predicate, ...keys }, run, { calls: 0 });
    return yield* terms.flatMap((term, row) => (holds[row] ? [[term]] : []));
  }
  for await (const { columns, keyRows } of enumerateAll(owners, { predicate, bound: [position], keys }, run, {
    calls: 0,
  }))
    yield* keyRows.map((key, row) => rowAt(columns, row).toSpliced(position, 0, terms[key]!));
}
