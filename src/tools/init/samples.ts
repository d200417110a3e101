import { canonicalNumeral, textTerm } from '../../logic/index.js';
import type { Inquiry, Queryable } from '../../store/introspection/index.js';
import type { Field, ObjectType, Sample } from './mapping.js';

const SAMPLE_ROWS = 1000;

/** A table or label, with the column behind each of its fields. */
export interface Sampled {
  readonly type: ObjectType;
  readonly from: string;
  readonly columns: ReadonlyMap<Field, string>;
}

/** Reads the first values of each field that could tie two sources together. */
export async function takeSamples(all: readonly Sampled[], database: Queryable, inquiry: Inquiry): Promise<Sample[]> {
  const isKeyLike = ({ value, count, isList }: Field): boolean =>
    count !== 'many' && !isList && (value === 'text' || value === 'int' || value === 'long');
  const plans = all
    .map(({ type, from, columns }) => ({ type, from, columns: [...columns].filter(([field]) => isKeyLike(field)) }))
    .filter(({ columns }) => columns.length);
  const queries = plans.map(({ from, columns }) => {
    const names = columns.map(([, name]) => name);
    return `${database.select(from, names)} LIMIT ${SAMPLE_ROWS}`;
  });
  const results = await inquiry.askEach('looking for links', queries);
  return plans.flatMap(({ type, columns }, t) => {
    const rows = results[t]!;
    if (typeof rows === 'string') return [];
    return columns.map(([field], c): Sample => {
      const texts = rows.map((row) => row[c]!).filter(Boolean);
      const values = new Set(
        texts.flatMap((text) => (field.value === 'text' ? textTerm(text) : canonicalNumeral(text)) ?? []),
      );
      return { type, field, values, isWhole: rows.length < SAMPLE_ROWS, isDistinct: values.size === texts.length };
    });
  });
}
