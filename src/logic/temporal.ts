const ZONE = '(Z|[+-]\\d\\d:\\d\\d)?';
const DAY = '(-?\\d{4,})-(\\d\\d)-(\\d\\d)';
const CLOCK = '(\\d\\d):(\\d\\d):(\\d\\d)(\\.\\d+)?';
const DATE_TIME = new RegExp(`^${DAY}(?:T${CLOCK})?${ZONE}$`);
const DURATION = /^(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(\.\d+)?S)?)?$/;

const ZONED_TYPES: ReadonlySet<string> = new Set([
  'dateTime',
  'date',
  'time',
  'gYear',
  'gYearMonth',
  'gMonth',
  'gMonthDay',
  'gDay',
]);
const DURATION_TYPES: ReadonlySet<string> = new Set(['duration', 'dayTimeDuration', 'yearMonthDuration']);

/** XML Schema's canonical spelling of a date, time or duration. `type` is a local name; other types pass through. */
export function canonicalTemporal(lexical: string, type: string): string {
  if (DURATION_TYPES.has(type)) return canonicalDuration(lexical, type);
  if (!ZONED_TYPES.has(type)) return lexical;
  const tidy = lexical
    .replace(/[+-]00:00$/, 'Z')
    .replace(/(:\d\d)(\.\d+)/, (_, seconds: string, fraction: string): string => seconds + trimFraction(fraction));
  if (type === 'time') return tidy.replace(/^24:00:00(?!\.)/, '00:00:00');
  return tidy.replace(/^\d{4}-\d\d-\d\dT24:00:00(?!\.)/, (midnight: string): string => {
    const next = new Date(`${midnight}Z`);
    return Number.isNaN(next.getTime()) || next.getUTCFullYear() > 9999 ? midnight : next.toISOString().slice(0, 19);
  });
}

function trimFraction(fraction: string): string {
  let end = fraction.length;
  while (fraction[end - 1] === '0') end--;
  return end > 1 ? fraction.slice(0, end) : '';
}

function canonicalDuration(lexical: string, type: string): string {
  const match = DURATION.exec(lexical);
  if (!match || /[PT]$/.test(lexical)) return lexical;
  const field = (index: number): bigint => BigInt(match[index] ?? 0);
  const part = (amount: bigint, unit: string): string => (amount ? `${amount}${unit}` : '');
  const months = field(2) * 12n + field(3);
  const seconds = ((field(4) * 24n + field(5)) * 60n + field(6)) * 60n + field(7);
  const fraction = trimFraction(match[8] ?? '');
  const days = part(months / 12n, 'Y') + part(months % 12n, 'M') + part(seconds / 86400n, 'D');
  const rest = seconds % 60n || fraction ? `${seconds % 60n}${fraction}S` : '';
  const clock = part((seconds / 3600n) % 24n, 'H') + part((seconds / 60n) % 60n, 'M') + rest;
  if (!days && !clock) return type === 'yearMonthDuration' ? 'P0M' : 'PT0S';
  return `${match[1] ?? ''}P${days}${clock && `T${clock}`}`;
}

/** Milliseconds since 1970 of a date or date-time; one without a zone counts as UTC. */
export function instantOf(lexical: string): number | undefined {
  const match = DATE_TIME.exec(lexical);
  if (!match) return undefined;
  const field = (index: number): number => Number(match[index] ?? 0);
  const day = new Date(0).setUTCFullYear(field(1), field(2) - 1, field(3));
  const zone = match[8] ?? 'Z';
  const offset =
    zone === 'Z' ? 0 : (zone[0] === '-' ? -1 : 1) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4)));
  const instant = day + ((field(4) * 60 + field(5) - offset) * 60 + field(6) + field(7)) * 1000;
  return Number.isNaN(instant) ? undefined : instant;
}

const SIGNED_DURATION =
  /^(-?)P(?=.)(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:(-?\d+)D)?(?:T(?=.)(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?\d+(?:\.\d+)?)S)?)?$/;
const SECONDS_IN = [360 * 86_400, 30 * 86_400, 86_400, 3600, 60, 1];

/** The seconds in a duration, with a month as 30 days, as in SQL. Its parts may have signs of their own, as databases write them. */
export function lengthOf(lexical: string): number | undefined {
  const match = SIGNED_DURATION.exec(lexical);
  if (!match) return undefined;
  const length = SECONDS_IN.reduce((sum, seconds, i) => sum + seconds * Number(match[i + 2] ?? 0), 0);
  return Number.isFinite(length) ? (match[1] ? -length : length) : undefined;
}
