import { XSD, canonicalNumeral, textTerm, typedTerm, type Term } from '../../../logic/index.js';

/** A workbook stores dates and times as numbers. Only the cell's format tells them apart. */
export type Display = 'number' | 'date' | 'dateTime' | 'time' | { readonly digits: number };

const DAY_MS = 86_400_000;
const LAST_DAY = 2_958_466;
const isBetween = (id: number, low: number, high: number): boolean => id >= low && id <= high;

/** `id` names a built-in format, unless the workbook gives it a `code`. */
export function displayOf(id: number, code: string | undefined): Display {
  if (code === undefined) {
    if (id === 22) return 'dateTime';
    if (isBetween(id, 18, 21) || isBetween(id, 32, 33) || id === 45 || id === 47) return 'time';
    return isBetween(id, 14, 17) || isBetween(id, 27, 36) || isBetween(id, 50, 58) ? 'date' : 'number';
  }
  if (/^00+$/.test(code)) return { digits: code.length };
  // Elapsed time is a number of days, which may pass one.
  if (/\[(?:h+|m+|s+)\]/i.test(code)) return 'number';
  const letters = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general|AM\/PM/gi, '');
  const hasTime = /[hs]/i.test(letters);
  if (/[dy]/i.test(letters) || (!hasTime && /m/i.test(letters))) return hasTime ? 'dateTime' : 'date';
  return hasTime ? 'time' : 'number';
}

/** The term that a stored number shows as. Undefined if it is none. */
export function numberCell(stored: string, display: Display, from1904: boolean): Term | undefined {
  const value = Number(stored);
  if (!Number.isFinite(value)) return undefined;
  // Excel writes 17 digits and shows 15, so 0.1 + 0.2 is 0.3 to whoever typed it.
  const number = canonicalNumeral(Number.isInteger(value) ? stored : value.toPrecision(15));
  // A postcode that is padded with zeros is no quantity.
  if (typeof display === 'object')
    return /^\d+$/.test(number ?? '') ? textTerm(number!.padStart(display.digits, '0')) : number;
  if (display === 'number' || value < 0 || value >= LAST_DAY) return number;
  // Excel counts a 29 February 1900 that never was.
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
  const moment = new Date(epoch + Math.round(value * DAY_MS)).toISOString().replace(/(?:\.000)?Z$/, '');
  if (display === 'time' && value < 1) return typedTerm(moment.slice(11), `${XSD}time`);
  return display === 'date' && Number.isInteger(value)
    ? typedTerm(moment.slice(0, 10), `${XSD}date`)
    : typedTerm(moment, `${XSD}dateTime`);
}
