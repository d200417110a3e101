import type { NumberFormat } from '../api/types.js';

/** Past this many decimals a number is the result of a division, not something that was typed. */
const MOST_EXACT_DECIMALS = 6;

type Numeral = Intl.StringNumericLiteral;
export type NumberWriter = (number: string | number) => string;

/**
 * How to write some numbers that stand together: all with the same decimals, so that they line up. Digits are given to
 * Intl as text, so none is lost. Without a format, whole numbers below 10,000 get no comma, since they may be years.
 */
export function numberWriter(numbers: readonly (string | number)[], format?: NumberFormat): NumberWriter {
  const { style = 'NUMBER', currency = 'USD' } = format ?? {};
  const seen = numbers.reduce<number>((most, number) => Math.max(most, decimalsOf(String(number))), 0);
  const largest = numbers.reduce<number>((most, number) => Math.max(most, Math.abs(Number(number))), 0);
  const decimals = format?.decimals ?? (style !== 'NUMBER' ? undefined : seen > MOST_EXACT_DECIMALS ? 2 : seen);
  const isTiny = format?.decimals === undefined && style === 'NUMBER' && seen > MOST_EXACT_DECIMALS && largest < 1;
  const writer = new Intl.NumberFormat('en', {
    ...(style === 'COMPACT' && { notation: 'compact', maximumFractionDigits: 1 }),
    ...(style === 'PERCENT' && { style: 'percent', maximumFractionDigits: 1 }),
    ...(style === 'CURRENCY' && { style: 'currency', currency }),
    ...(isTiny
      ? { maximumSignificantDigits: 3 }
      : decimals !== undefined && { minimumFractionDigits: decimals, maximumFractionDigits: decimals }),
    useGrouping: format || seen || largest >= 10_000 ? 'always' : false,
  });
  return (number) => writer.format(String(number) as Numeral);
}

function decimalsOf(number: string): number {
  const [, fraction = '', exponent = '0'] = /^[^.e]*(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(number) ?? [];
  return Math.max(0, fraction.length - Number(exponent));
}
