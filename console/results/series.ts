import type { Answers, Prefixes } from '../api/types.js';
import { briefLabel, numberOf } from '../terms.js';

export interface Bars {
  readonly labels: readonly string[];
  readonly series: readonly { readonly name: string; readonly values: readonly (number | null)[] }[];
  /** Whether the labels are numbers, such as years, that belong in order along the bottom. */
  readonly ordinal: boolean;
}

export function numericColumns({ columns, rows }: Pick<Answers, 'columns' | 'rows'>): number[] {
  return [...columns.keys()].filter(
    (i) =>
      rows.some((row) => row[i] !== null) && rows.every((row) => row[i] === null || numberOf(row[i]) !== undefined),
  );
}

/** The first column names the bars and each later column of numbers is a series. With none, rows are counted. */
export function barsOf(answers: Pick<Answers, 'columns' | 'rows'>, prefixes: Prefixes): Bars {
  const numeric = numericColumns(answers);
  const ordinal = numeric.includes(0);
  const measures = numeric.filter((column) => column > 0);
  const bars = measures.length
    ? answers.rows.map((row) => ({ key: row[0] ?? null, values: measures.map((i) => numberOf(row[i]) ?? null) }))
    : tally(answers.rows.map((row) => row[0] ?? null)).map(([key, count]) => ({ key, values: [count] }));
  if (ordinal) bars.sort((a, b) => Number(a.key) - Number(b.key));
  const names = measures.length ? measures.map((i) => answers.columns[i] ?? '') : ['answers'];
  return {
    labels: bars.map(({ key }) => briefLabel(key, prefixes)),
    series: names.map((name, i) => ({ name, values: bars.map(({ values }) => values[i] ?? null) })),
    ordinal,
  };
}

function tally<T>(keys: readonly T[]): [T, number][] {
  const counts = new Map<T, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}
