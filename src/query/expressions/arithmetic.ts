import { aligned, fromDecimal, isNumber, numberTerm, toDecimal, type Decimal, type Term } from '../../logic/index.js';

/** Arithmetic is exact up to this many digits. Past it, it is floating point, so that `1e999999 + 1` stays cheap. */
const EXACT_DIGITS = 1000;
const QUOTIENT_DIGITS = 40;

export function add(a: Term, b: Term): Term | null {
  if (!isNumber(a) || !isNumber(b)) return null;
  if (isSmallInteger(a) && isSmallInteger(b)) return String(Number(a) + Number(b));
  const [x, y] = [toDecimal(a), toDecimal(b)];
  if (Math.abs(x.exponent - y.exponent) > EXACT_DIGITS) return numberTerm(Number(a) + Number(b));
  const [p, q] = aligned(x, y);
  return fromDecimal({ digits: p + q, exponent: Math.min(x.exponent, y.exponent) });
}

function isSmallInteger(numeral: Term): boolean {
  return numeral.length < 16 && !numeral.includes('.') && !numeral.includes('e');
}

export function negate(a: Term): Term | null {
  if (!isNumber(a)) return null;
  return a === '0' ? a : a.startsWith('-') ? a.slice(1) : `-${a}`;
}

export function multiply(a: Term, b: Term): Term | null {
  if (!isNumber(a) || !isNumber(b)) return null;
  const [x, y] = [toDecimal(a), toDecimal(b)];
  if (a.length + b.length + Math.abs(x.exponent + y.exponent) > EXACT_DIGITS) return numberTerm(Number(a) * Number(b));
  return fromDecimal({ digits: x.digits * y.digits, exponent: x.exponent + y.exponent });
}

/** Exact where the quotient ends; otherwise the nearest double. */
export function divide(a: Term, b: Term): Term | null {
  if (!isNumber(a) || !isNumber(b) || b === '0') return null;
  const [x, y] = [toDecimal(a), toDecimal(b)];
  if (a.length + b.length + Math.abs(x.exponent - y.exponent) > EXACT_DIGITS) return numberTerm(Number(a) / Number(b));
  const scale = QUOTIENT_DIGITS + b.length;
  const scaled = x.digits * 10n ** BigInt(scale);
  const quotient = fromDecimal({ digits: scaled / y.digits, exponent: x.exponent - y.exponent - scale });
  return scaled % y.digits === 0n ? quotient : numberTerm(Number(quotient));
}

/** It has the sign of `a`, as in XPath and SQL. */
export function remainder(a: Term, b: Term): Term | null {
  if (!isNumber(a) || !isNumber(b) || b === '0') return null;
  const [x, y] = [toDecimal(a), toDecimal(b)];
  if (Math.abs(x.exponent - y.exponent) > EXACT_DIGITS) return null;
  const [p, q] = aligned(x, y);
  return fromDecimal({ digits: p % q, exponent: Math.min(x.exponent, y.exponent) });
}

export function divideWhole(a: Term, b: Term): Term | null {
  if (!isNumber(a) || !isNumber(b) || b === '0') return null;
  const [x, y] = [toDecimal(a), toDecimal(b)];
  if ([x, y].some(({ exponent }) => exponent < 0 || exponent > EXACT_DIGITS)) return null;
  const [p, q] = aligned(x, y);
  return numberTerm(p / q);
}

export function floor(a: Term | null): Term | null {
  if (a === null || !isNumber(a)) return null;
  const { digits, exponent }: Decimal = toDecimal(a);
  if (exponent >= 0) return a;
  const whole = -exponent > a.length ? 0n : digits / 10n ** BigInt(-exponent);
  // A canonical numeral with a negative exponent is never whole, and BigInt division rounds towards zero.
  return numberTerm(digits < 0n ? whole - 1n : whole);
}

export function ceiling(a: Term): Term | null {
  const below = floor(negate(a));
  return below === null ? null : negate(below);
}
