import { XSD, typedTerm, type Term } from '../../logic/index.js';

export type DateOrder = 'ymd' | 'dmy' | 'mdy';

const DATE =
  /^(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?:[T ](\d\d?):([0-5]\d)(:[0-5]\d(?:\.\d+)?)?(?: ?([AP])M)?(Z|[+-]\d\d:\d\d)?)?$/;
const EXAMPLES: Readonly<Record<DateOrder, string>> = {
  ymd: '2024-01-31, or declare the type dmy or mdy',
  dmy: '31/01/2024',
  mdy: '1/31/2024',
};

/** Whether the cell is a date in another spelling than ISO's, which as text would neither sort nor join. */
export function isLocalDate(cell: string): boolean {
  return DATE.test(cell) && !/^\d{4}-\d\d-\d\d/.test(cell) && /^\d{4}|[-/.]\d{4}|\/\d\d\b/.test(cell);
}

/** An xsd:date, or an xsd:dateTime if the cell has a time of day. It throws for anything else. */
export function dateIn(cell: string, order: DateOrder): Term {
  const [, first, , second, third, hours, minutes, seconds = ':00', half, zone = ''] = DATE.exec(cell) ?? [];
  const [year = '', month, day] = [...'ymd'].map((part) =>
    [first, second, third][order.indexOf(part)]?.padStart(2, '0'),
  );
  const date = `${year}-${month}-${day}`;
  const hour = half ? (Number(hours) % 12) + (half === 'P' ? 12 : 0) : Number(hours ?? 0);
  // Date carries 30 February over into March, so the day is compared as well.
  const isReal = year.length === 4 && new Date(date).getUTCDate() === Number(day) && hour < 24;
  if (!isReal) throw new Error(`Write a real date with its full year, as in ${EXAMPLES[order]}.`);
  if (hours === undefined) return typedTerm(date, `${XSD}date`);
  return typedTerm(`${date}T${String(hour).padStart(2, '0')}:${minutes}${seconds}${zone}`, `${XSD}dateTime`);
}
