import type { Answers, Prefixes, Row } from '../api/types.js';
import { briefLabel, numberOf } from '../terms.js';
import { following, momentLabel, momentOf } from './time.js';

const MOST_FILLED_POINTS = 5000;

export interface Point {
  readonly label: string;
  /** Where it stands on an axis of numbers or of time. */
  readonly at?: number;
  /** A number term for each series. */
  readonly values: readonly (string | null)[];
}

export interface Series {
  readonly names: readonly string[];
  readonly points: readonly Point[];
  readonly axis: 'names' | 'numbers' | 'time';
  /** Those that have no place on the axis, since their label is missing. */
  readonly unplaced: readonly Point[];
}

type Table = Pick<Answers, 'columns' | 'rows'>;

export function numericColumns({ columns, rows }: Table): number[] {
  return [...columns.keys()].filter(
    (i) =>
      rows.some((row) => row[i] !== null) && rows.every((row) => row[i] === null || numberOf(row[i]) !== undefined),
  );
}

/** Whether its chart counts rows that are not all here, so that the gateway must count them. */
export function needsTally(answers: Answers): boolean {
  return answers.pageInfo.hasNextPage && !numericColumns(answers).some((column) => column > 0);
}

/** The first column names the points and each later column of numbers is a series. With none, rows are counted. */
export function seriesOf(answers: Table & Pick<Answers, 'tally' | 'step' | 'isRanked'>, prefixes: Prefixes): Series {
  const measures = numericColumns(answers).filter((column) => column > 0);
  const rows: readonly Row[] = measures.length
    ? answers.rows.map((row) => [0, ...measures].map((i) => row[i] ?? null))
    : (answers.tally ?? tally(answers.rows)).map(({ term, count }) => [term, String(count)]);
  const names = measures.length ? measures.map((i) => answers.columns[i] ?? '') : ['answers'];
  const all = rows.map(([key = null, ...values]) => ({ key, label: briefLabel(key, prefixes), values }));
  const keyed = all.filter(({ key }) => key !== null);
  const isAll = (test: (point: (typeof all)[number]) => unknown): boolean =>
    !answers.isRanked && keyed.length > 0 && keyed.every((point) => test(point) !== undefined);
  const axis = isAll(({ key }) => numberOf(key)) ? 'numbers' : isAll(({ label }) => momentOf(label)) ? 'time' : 'names';
  const bare = ({ label, values }: Point): Point => ({ label, values });
  if (axis === 'names') return { names, axis, points: all.map(bare), unplaced: [] };
  const points = keyed
    .map(({ label, values }) => ({ label, values, at: axis === 'time' ? (momentOf(label) ?? 0) : Number(label) }))
    .sort((a, b) => a.at - b.at);
  const unplaced = all.filter(({ key }) => key === null).map(bare);
  return { names, axis, unplaced, points: answers.step && axis === 'time' ? withGaps(points, answers.step) : points };
}

/** A line drawn straight over a month without sales would show sales. */
function withGaps(points: readonly Required<Point>[], { bucket, gap }: NonNullable<Answers['step']>): readonly Point[] {
  const filled: Required<Point>[] = [];
  for (const point of points) {
    for (let at = following(filled.at(-1)?.at ?? point.at, bucket); at < point.at; at = following(at, bucket))
      if (filled.push({ at, label: momentLabel(at, bucket), values: [gap === null ? null : '0'] }) > MOST_FILLED_POINTS)
        return points;
    filled.push(point);
  }
  return filled;
}

function tally(rows: readonly Row[]): NonNullable<Answers['tally']> {
  const counts = new Map<string | null, number>();
  for (const [term = null] of rows) counts.set(term, (counts.get(term) ?? 0) + 1);
  return [...counts].map(([term, count]) => ({ term, count })).sort((a, b) => b.count - a.count);
}
