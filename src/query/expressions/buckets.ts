import { LRUCache } from 'lru-cache';
import { XSD, instantOf, isText, lexicalOf, textTerm, typedTerm, type Term } from '../../logic/index.js';

const [MINUTE_MS, HOUR_MS, DAY_MS] = [60_000, 3_600_000, 86_400_000];
const MONTHS: Readonly<Record<string, number>> = { MONTH: 1, QUARTER: 3, YEAR: 12 };
const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/;

const FORMATS = new LRUCache<string, Intl.DateTimeFormat>({
  max: 64,
  memoMethod: (timeZone: string): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }),
});
const MIDNIGHT_OFFSETS = new LRUCache<string, number>({ max: 50_000 });

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(FORMATS.memo(name));
  } catch {
    return false;
  }
}

/**
 * The start of the hour, day, ISO week, month, quarter or year that holds a date, a date-time, or text that spells one.
 * A time without a zone is in UTC, and a date is the same day everywhere. Any other term stays as it is.
 */
export function bucket(term: Term, unit: Term, zone: Term): Term {
  const isDate = term.endsWith(`^^<${XSD}date>`);
  const parts = isDate || isText(term) || term.endsWith(`^^<${XSD}dateTime>`) ? ISO.exec(lexicalOf(term)) : null;
  if (!parts) return term;
  const [, day, time, seconds = ':00', stated = 'Z'] = parts;
  const instant = instantOf(time ? `${day}T${time}${seconds}${stated}` : day!);
  if (instant === undefined || !new Date(instantOf(day!)!).toJSON().startsWith(day!)) return term;
  const [size, timeZone] = [lexicalOf(unit), lexicalOf(zone)];
  const own = time ? offsetAt(instant, timeZone) : 0;
  const start = truncated(instant + own, size);
  if (isDate) return typedTerm(new Date(start).toJSON().slice(0, -14), `${XSD}date`);
  // The hour that a clock shows twice is two hours.
  const offset = time && size === 'HOUR' ? own : offsetOfClock(start, timeZone);
  const lexical = new Date(start).toJSON().slice(0, -5) + offsetText(offset);
  return isText(term) ? textTerm(lexical) : typedTerm(lexical, `${XSD}dateTime`);
}

/** `clock` is a local time, counted as if it were in UTC. */
function truncated(clock: number, unit: string): number {
  if (unit === 'HOUR') return Math.floor(clock / HOUR_MS) * HOUR_MS;
  const day = new Date(Math.floor(clock / DAY_MS) * DAY_MS);
  if (unit === 'WEEK') return +day - ((day.getUTCDay() + 6) % 7) * DAY_MS;
  return unit === 'DAY' ? +day : day.setUTCMonth(day.getUTCMonth() - (day.getUTCMonth() % MONTHS[unit]!), 1);
}

/** The offset at the first instant at which the zone's clocks show this time, or jump past it. */
function offsetOfClock(clock: number, timeZone: string): number {
  const [before, after] = [offsetAt(clock - DAY_MS, timeZone), offsetAt(clock + DAY_MS, timeZone)];
  const fits = (offset: number): boolean => offsetAt(clock - offset, timeZone) === offset;
  return before !== after && !fits(before) && fits(after) ? after : before;
}

/** Asking Intl takes microseconds, so only on a day when the clocks change is it asked for each value. */
function offsetAt(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const [first, last] = [0, 1].map((days) => {
    const midnight = (Math.floor(instant / DAY_MS) + days) * DAY_MS;
    const key = `${timeZone} ${midnight}`;
    if (!MIDNIGHT_OFFSETS.has(key)) MIDNIGHT_OFFSETS.set(key, askOffset(midnight, timeZone));
    return MIDNIGHT_OFFSETS.get(key)!;
  });
  return first === last ? first! : askOffset(instant, timeZone);
}

function askOffset(instant: number, timeZone: string): number {
  const [, sign, hours = 0, minutes = 0] = /GMT(?:([+-])(\d\d):(\d\d))?/.exec(FORMATS.memo(timeZone).format(instant))!;
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS);
}

function offsetText(offset: number): string {
  return offset ? (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toJSON().slice(11, 16) : 'Z';
}
