import { XSD, typedTerm, type Term } from '../../logic/index.js';

export type DateOrder = 'ymd' | 'dmy' | 'mdy';

const TIME = '(?:(?:T|,? )(\\d\\d?):([0-5]\\d)(:[0-5]\\d(?:\\.\\d+)?)?(?: ?([AP])M)?(Z|[+-]\\d\\d:\\d\\d)?)?$';
const IN_DIGITS = new RegExp(`^(\\d{1,4})([-/.])(\\d\\d?)\\2(\\d{1,4})${TIME}`);
const DAY_THEN_MONTH = /^(\d\d?)(?:st|nd|rd|th|\.)?[ -]([a-z]{3,9})\.?,?[ -](\d{4}|\d\d\b)/i;
const MONTH_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})/i;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const EXAMPLES: Readonly<Record<DateOrder, string>> = {
  ymd: '2024-01-31, or declare the type dmy or mdy',
  dmy: '31/01/2024',
  mdy: '1/31/2024',
};

/** Whether the cell is a date in some spelling. As text it would neither compare nor join with dates. */
export function looksLikeDate(cell: string): boolean {
  if (cell.length > 48) return false;
  const digits = monthInDigits(cell);
  return IN_DIGITS.test(digits ?? cell) && (digits !== undefined || /^\d{4}|[-/.]\d{4}|\/\d\d\b/.test(cell));
}

/** An xsd:date, or an xsd:dateTime if the cell has a time of day. A month in English words needs no order. */
export function dateIn(cell: string, given: DateOrder): Term | undefined {
  const digits = monthInDigits(cell);
  const order = digits === undefined ? given : 'ymd';
  const [, first, , second, third, hours, minutes, seconds = ':00', half, zone = ''] =
    IN_DIGITS.exec(digits ?? cell) ?? [];
  const [year = '', month, day] = [...'ymd'].map((part) =>
    [first, second, third][order.indexOf(part)]?.padStart(2, '0'),
  );
  const date = `${year}-${month}-${day}`;
  const hour = half ? (Number(hours) % 12) + (half === 'P' ? 12 : 0) : Number(hours ?? 0);
  // Date carries 30 February over into March, so the day is compared as well.
  if (year.length !== 4 || new Date(date).getUTCDate() !== Number(day) || hour >= 24) return undefined;
  if (hours === undefined) return typedTerm(date, `${XSD}date`);
  return typedTerm(`${date}T${String(hour).padStart(2, '0')}:${minutes}${seconds}${zone}`, `${XSD}dateTime`);
}

export function dateAdvice(order: DateOrder): string {
  return `Write a real date with its full year, as in ${EXAMPLES[order]}.`;
}

/** `1990-3-4` for `4 Mar 1990` or `March 4, 1990`, with whatever follows. */
function monthInDigits(cell: string): string | undefined {
  const dayFirst = DAY_THEN_MONTH.exec(cell);
  const [start, one, two, year] = dayFirst ?? MONTH_THEN_DAY.exec(cell) ?? [];
  if (!start) return undefined;
  const [day, name] = dayFirst ? [one, two!] : [two, one!];
  const month = MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
  return month ? `${year}-${month}-${day}${cell.slice(start.length)}` : undefined;
}
