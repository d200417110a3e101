import type { Bucket } from '../api/types.js';

// A moment here is the time on the wall as if it were UTC, so that the browser's own zone moves no label.

const DATE =
  /^(\d{4})(?:-Q([1-4])|-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d))?)?)?)?(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/;
const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const MONTHS: Partial<Record<Bucket, number>> = { MONTH: 1, QUARTER: 3, YEAR: 12 };
const MILLISECONDS: Partial<Record<Bucket, number>> = { HOUR: HOUR_MS, DAY: DAY_MS, WEEK: 7 * DAY_MS };

/** Of a text such as `2024`, `2024-Q1`, `2024-01` or `2024-01-31T09:30:00`. */
export function momentOf(text: string): number | undefined {
  const [, year, quarter, month, day, hours = '00', minutes = '00', seconds = '00', zone = 'Z'] = DATE.exec(text) ?? [];
  const inYear = quarter ? String(3 * Number(quarter) - 2).padStart(2, '0') : (month ?? '01');
  const isInstant = text.length > 16;
  const moment = Date.parse(`${year}-${inYear}-${day ?? '01'}T${hours}:${minutes}:${seconds}${isInstant ? zone : 'Z'}`);
  return year === undefined || Number.isNaN(moment) ? undefined : moment;
}

export function momentLabel(moment: number, bucket: Bucket): string {
  const text = new Date(moment).toISOString();
  if (bucket === 'QUARTER') return `${text.slice(0, 4)}-Q${Math.ceil(Number(text.slice(5, 7)) / 3)}`;
  return text.slice(0, { YEAR: 4, MONTH: 7, WEEK: 10, DAY: 10, HOUR: 16 }[bucket]).replace('T', ' ');
}

/** The name of the bucket that starts at a date or an instant. */
export function bucketLabel(start: string, bucket: Bucket, timeZone: string = 'UTC'): string {
  const isInstant = /T.*(?:Z|[+-]\d\d:\d\d)$/.test(start);
  // Swedish writes dates as ISO does.
  const moment = momentOf(isInstant ? new Date(start).toLocaleString('sv', { timeZone }) : start);
  return moment === undefined ? start : momentLabel(moment, bucket);
}

export function following(moment: number, bucket: Bucket, count: number = 1): number {
  const date = new Date(moment);
  return date.setUTCMonth(date.getUTCMonth() + count * (MONTHS[bucket] ?? 0)) + count * (MILLISECONDS[bucket] ?? 0);
}

const TICK_STEPS: readonly (readonly [Bucket, number])[] = [
  ...[1, 3, 6, 12].map((count) => ['HOUR', count] as const),
  ...[1, 2, 7, 14].map((count) => ['DAY', count] as const),
  ...[1, 3, 6].map((count) => ['MONTH', count] as const),
  ...[1, 2, 5, 10, 25, 100, 1000].map((count) => ['YEAR', count] as const),
];

/** At most about `most` round moments between two, none finer than `finest` milliseconds apart. */
export function timeTicks(low: number, high: number, most: number, finest: number): { value: number; label: string }[] {
  const least = Math.max((high - low) / most, 0.95 * finest);
  const [bucket, count] = TICK_STEPS.find(([unit, times]) => following(0, unit, times) >= least) ?? ['YEAR', 5000];
  const year = new Date(low).getUTCFullYear();
  const start = MONTHS[bucket]
    ? new Date(0).setUTCFullYear(bucket === 'YEAR' ? year - (year % count) : year)
    : low - (((low % DAY_MS) + DAY_MS) % DAY_MS);
  const ticks: { value: number; label: string }[] = [];
  for (let value = start; value <= high; value = following(value, bucket, count))
    if (value >= low) ticks.push({ value, label: momentLabel(value, bucket) });
  return ticks.length ? ticks : [{ value: low, label: momentLabel(low, bucket) }];
}
