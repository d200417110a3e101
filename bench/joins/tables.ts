import { figure, geometricMean, markdownTable } from '../measure.js';
import type { BenchQuery } from './queries.js';

/** For each query, the milliseconds of each side or method. Infinity where it was stopped, and NaN where it was wrong. */
export type Times = ReadonlyMap<BenchQuery, Map<string, number>>;

export const METHODS = ['BACKTRACK', 'NATIVE', 'CSP'];

/** The results as Markdown. A stopped run counts as the limit, which can only favour it. */
export function tablesOf(times: Times, digests: ReadonlyMap<BenchQuery, string>, limitMs: number): string {
  const queries = [...times.keys()];
  const ran = (side: string): boolean => times.get(queries[0]!)!.has(side);
  const time = (query: BenchQuery, side: string): number => Math.min(times.get(query)!.get(side)!, limitMs);
  const cell = (query: BenchQuery, side: string): string =>
    Number.isNaN(time(query, side))
      ? 'wrong answers'
      : (time(query, side) < limitMs ? '' : '> ') + figure(time(query, side));
  const count = (query: BenchQuery): string => figure(parseInt(digests.get(query)!));
  const overBest = (query: BenchQuery): number =>
    time(query, 'AUTO') / Math.min(...METHODS.map((method) => time(query, method)));
  const sides = ['AUTO', 'uncached', 'Neo4j', 'SQLite', 'Comunica'].filter(ran);
  const titles: Record<string, string> = { AUTO: 'Bering', uncached: 'no read cache', Neo4j: 'graph in Neo4j' };
  const crossing = queries.filter(({ parts }) => parts.length > 1);
  const means = sides
    .slice(0, -['SQLite', 'Comunica'].filter(ran).length || undefined)
    .map((side) => [
      titles[side]!,
      ran('Comunica')
        ? figure(
            geometricMean(crossing.map((query) => time(query, 'Comunica') / time(query, side)).filter(Number.isFinite)),
          )
        : '',
      ran('SQLite') ? figure(geometricMean(crossing.map((query) => time(query, side) / time(query, 'SQLite')))) : '',
    ]);
  return [
    markdownTable(
      ['query (ms)', 'stores', 'answers', ...sides.map((side) => titles[side] ?? side)],
      queries.map((query) => [
        query.name,
        String(query.parts.length),
        count(query),
        ...sides.map((side) => cell(query, side)),
      ]),
    ),
    markdownTable(
      [
        `geometric mean of the ${crossing.length} that cross stores`,
        "Comunica's time over ours",
        "our time over SQLite's",
      ],
      means,
    ),
    markdownTable(
      ['query (ms)', 'AUTO', ...METHODS, 'AUTO over the best'],
      queries.map((query) => [
        query.name,
        ...['AUTO', ...METHODS].map((side) => cell(query, side)),
        figure(overBest(query)),
      ]),
    ),
  ]
    .slice(0, ran('AUTO') ? 3 : 2)
    .join('\n\n');
}
