import { canonicalNumeral, type Term } from '../../logic/index.js';

export type DecimalMark = '.' | ',';

const EXPONENT = '(?:[eE][+-]\\d{1,3})?';
const written = (mark: string, grouping: string): RegExp =>
  new RegExp(
    `^[-−]?(?:0|[1-9]\\d*|[1-9]\\d{0,2}([${grouping}'’\\s])\\d{3}(?:\\1\\d{3})*)(?:[${mark}]\\d+)?${EXPONENT}$`,
  );
const WRITTEN: Readonly<Record<DecimalMark, RegExp>> = { '.': written('.', ','), ',': written(',', '.') };
const PLAIN = new RegExp(`^(?:-?[1-9]\\d*|0|-0(?=\\.))(?:\\.\\d+${EXPONENT})?$`);
const THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;

/** Where semicolons part the cells, `2.000` is as likely two thousand as two. */
export function mayBeThousands(cell: string, delimiter: string | undefined): boolean {
  return delimiter === ';' && THOUSANDS.test(cell);
}

/** The number that a cell shows beyond doubt. Grouped digits are read only once the decimal mark is known. */
export function numberIn(cell: string, mark: DecimalMark | undefined, delimiter: string | undefined): Term | undefined {
  if (mark === undefined)
    return PLAIN.test(cell) && !mayBeThousands(cell, delimiter) ? canonicalNumeral(cell) : undefined;
  const match = WRITTEN[mark].exec(cell);
  if (!match) return undefined;
  const digits = match[1] ? cell.replaceAll(match[1], '') : cell;
  return canonicalNumeral(digits.replace(mark, '.').replace('−', '-'));
}
