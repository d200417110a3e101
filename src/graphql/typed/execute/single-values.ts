import type { ReadTransaction } from '../../../knowledge/index.js';
import { compareTerms, type Algebra, type Term, type Variable } from '../../../logic/index.js';
import { columnOf } from '../../../query/index.js';
import type { Parents } from './parents.js';
import { comparable, type Scalar } from '../schema/scalars.js';

/** A query for pairs of an object and a value, of which each object should have one. */
export interface SingleValues {
  readonly label: string;
  readonly algebra: Algebra;
  readonly object: Variable;
  readonly value: Variable;
  readonly scalar: Scalar;
}

export function severalValues(label: string, example?: Term): string {
  const where = example === undefined ? 'some objects' : `some objects, such as ${example}`;
  return `${label} has several values for ${where}, and the least one is used. Declare a list to get them all.`;
}

/** The value of each object, or null. Of several it is the least, with a warning. `isRegular` says that each has just one. */
export async function readSingleValues(
  transaction: ReadTransaction,
  query: SingleValues,
  parents: Parents,
): Promise<{ values: (Term | null)[]; isRegular: boolean }> {
  const values = new Array<Term | null>(parents.ids.length).fill(null);
  let ambiguous: Term | undefined;
  let rows = 0;
  for await (const batch of transaction.rows(query.algebra, { keys: parents.keys(query.object) })) {
    rows += batch.size;
    const objects = columnOf(batch, query.object) as Term[];
    const terms = columnOf(batch, query.value) as Term[];
    for (let i = 0; i < batch.size; i++) {
      const row = parents.rowOf(objects[i]!);
      const term = comparable(query.scalar, terms[i]!);
      const earlier = values[row] as Term | null;
      if (earlier !== null && earlier !== term) ambiguous ??= objects[i];
      if (earlier === null || compareTerms(term, earlier) < 0) values[row] = term;
    }
  }
  if (ambiguous !== undefined) transaction.warnings.add(severalValues(query.label, ambiguous));
  return { values, isRegular: rows === values.length && !values.includes(null) };
}
