import type Sqlite from 'better-sqlite3';
import { aligned, fromDecimal, numberTerm, toDecimal, type Decimal } from '../../logic/index.js';

interface Sum {
  /** Millionths, while a float holds them exactly. */
  small: number;
  /** Null once a value was no number. */
  large: Decimal | null;
}

const SCALE = 1e6;

/** `bering_sum(x)` adds the shortest spellings of numbers exactly, where `sum` would round. It gives a numeral, or NULL. */
export function defineExactSum(database: Sqlite.Database): void {
  database.aggregate('bering_sum', {
    safeIntegers: true,
    start: (): Sum => ({ small: 0, large: { digits: 0n, exponent: 0 } }),
    step: (sum: Sum, value: unknown): void => add(sum, value),
    result: (sum: Sum): string | null => (flush(sum), sum.large && fromDecimal(sum.large)),
  });
}

function add(sum: Sum, value: unknown): void {
  if (value === null || !sum.large) return;
  const number = typeof value === 'number' || typeof value === 'bigint' ? Number(value) : NaN;
  const scaled = Math.round(number * SCALE);
  // With at most 15 digits, that is the shortest spelling.
  if (Math.abs(scaled) < 1e15 && scaled / SCALE === number) {
    if (Math.abs((sum.small += scaled)) > 8e15) flush(sum);
  } else sum.large = Number.isFinite(number) ? plus(sum.large, toDecimal(numberTerm(value as number | bigint))) : null;
}

function flush(sum: Sum): void {
  sum.large &&= plus(sum.large, { digits: BigInt(sum.small), exponent: -6 });
  sum.small = 0;
}

function plus(a: Decimal, b: Decimal): Decimal {
  const [x, y] = aligned(a, b);
  return { digits: x + y, exponent: Math.min(a.exponent, b.exponent) };
}
