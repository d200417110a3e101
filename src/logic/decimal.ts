/** An exact number: `digits × 10^exponent`. */
export interface Decimal {
  readonly digits: bigint;
  readonly exponent: number;
}

const NUMERAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/;
const CANONICAL_INTEGER = /^(?:0|-?[1-9]\d{0,39})$/;
/** More padding zeros than this are written as an exponent, so that `1e999999` stays short. */
const MAX_PADDING = 40;

/** The one spelling of a numeral's value, with every digit kept; undefined if it is no numeral. */
export function canonicalNumeral(numeral: string): string | undefined {
  if (CANONICAL_INTEGER.test(numeral)) return numeral;
  const [, sign, whole = '', fraction = '', power = '0'] = NUMERAL.exec(numeral) ?? [];
  if (sign === undefined || whole + fraction === '') return undefined;
  return spell(sign === '-', whole + fraction, Number(power) - fraction.length);
}

function spell(negative: boolean, padded: string, scale: number): string {
  let start = 0;
  let end = padded.length;
  while (start < end && padded[start] === '0') start++;
  while (end > start && padded[end - 1] === '0') end--;
  if (start === end) return '0';
  const digits = padded.slice(start, end);
  const exponent = scale + padded.length - end;
  const point = digits.length + exponent;
  const sign = negative ? '-' : '';
  if (exponent > MAX_PADDING || point < -MAX_PADDING) {
    return `${sign}${digits.charAt(0)}${digits.length > 1 ? `.${digits.slice(1)}` : ''}e${point - 1}`;
  }
  if (exponent >= 0) return sign + digits + '0'.repeat(exponent);
  if (point > 0) return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
  return `${sign}0.${'0'.repeat(-point)}${digits}`;
}

/** Reads a canonical numeral. */
export function toDecimal(numeral: string): Decimal {
  const [, sign = '', whole = '', fraction = '', power = '0'] = NUMERAL.exec(numeral) ?? [];
  return { digits: BigInt(sign + whole + fraction), exponent: Number(power) - fraction.length };
}

export function fromDecimal({ digits, exponent }: Decimal): string {
  return spell(digits < 0n, (digits < 0n ? -digits : digits).toString(), exponent);
}

/** Orders two canonical numerals exactly. */
export function compareNumerals(a: string, b: string): number {
  if (a === b) return 0;
  const roughly = Number(a) - Number(b);
  if (roughly) return roughly;
  const x = toDecimal(a);
  const y = toDecimal(b);
  const sign = Math.sign(Number(x.digits));
  if (sign !== Math.sign(Number(y.digits))) return x.digits < y.digits ? -1 : 1;
  const magnitudes = String(x.digits).length + x.exponent - String(y.digits).length - y.exponent;
  if (magnitudes) return sign * magnitudes;
  const [p, q] = aligned(x, y);
  return p < q ? -1 : 1;
}

/** Both numbers' digits at the smaller of their exponents. */
export function aligned(a: Decimal, b: Decimal): [bigint, bigint] {
  const shift = a.exponent - b.exponent;
  return shift >= 0 ? [a.digits * 10n ** BigInt(shift), b.digits] : [a.digits, b.digits * 10n ** BigInt(-shift)];
}
