import { isDeepStrictEqual } from 'node:util';
import { badInput, isLiteral, type Term } from '../../../logic/index.js';
import { valuesOf, type SourceValue } from '../../../store/view/source-value.js';
import type { Position } from './table-views.js';

/** The rows of values that the columns can hold and that give the term. */
export function valuesToFind({ template, columns }: Position, term: Term): SourceValue[][] {
  return (template.candidates(term) ?? []).filter((values) =>
    values.every((value, i) => columns[i]!.type.accepts(value)),
  );
}

/** The values to store so that the position reads the term. If the columns take none, the database is left to say why. */
export function valuesToStore({ template, columns }: Position, term: Term): SourceValue[] {
  const natural = columns.length === 1 && isLiteral(term) ? valuesOf(term).map((value) => [value]) : [];
  const others = (template.candidates(term) ?? []).sort((a, b) => oddness(a) - oddness(b));
  // A reading, as of an array, has a spelling of its own for the database.
  const meant = natural.filter((values) => others.some((other) => isDeepStrictEqual(other, values)));
  const exact = [...meant, ...others, ...natural].filter((values) => template.render(values) === term);
  const values =
    exact.find((row) => row.every((value, i) => columns[i]!.type.accepts(value))) ?? exact[0] ?? natural[0];
  if (values) return values;
  throw badInput(
    `${term} does not fit the pattern by which ${columns.map(({ written }) => written).join(' and ')} is read`,
  );
}

/** Digits are meant as a number before they are meant as text, and as either before they are meant as bytes. */
function oddness(values: readonly SourceValue[]): number {
  const rank = (value: SourceValue): number => (typeof value === 'bigint' ? 0 : value instanceof Uint8Array ? 2 : 1);
  return values.reduce((sum: number, value) => sum + rank(value), 0);
}
