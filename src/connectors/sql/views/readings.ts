import { FALSE, TRUE, XSD, isText, lexicalOf, textTerm, typedTerm, type Term } from '../../../logic/index.js';
import { naturalTerm, valuesOf, type Domain, type Reading } from '../../../store/view/index.js';
import type { ColumnType } from './database.js';

/** How a column is read under `{column} as NAME`, and how the database then compares it. */
export interface TypedReading extends Reading {
  readonly type: ColumnType;
}

/** The column's values are only handed over. */
export function withoutComparisons({ name, accepts, unsearchable = false }: ColumnType): ColumnType {
  return { name, accepts, unsearchable, family: undefined, spellingFamily: undefined };
}

/** The domain of an expression of the column. It reads no index in order. */
export function domainOver(domain: Domain, expression: (column: string) => string): Domain {
  const { identity, within, sortable, strays, search, extreme, sum } = domain;
  return {
    ...domain,
    defeatsIndex: true,
    identity: (column) => identity(expression(column)),
    within: (column, family) => within(expression(column), family),
    sortable: sortable && ((column): string => sortable(expression(column))),
    strays: strays && ((column): string => strays(expression(column))),
    search: search && ((column, ...rest): string | undefined => search(expression(column), ...rest)),
    extreme: extreme && ((column, operator): string => extreme(expression(column), operator)),
    sum: sum && ((column): string => sum(expression(column))),
  } as Domain;
}

/** Text without the blanks that a `char(n)` is padded with. */
export const TRIMMED: Reading = {
  term: (value) => (typeof value === 'string' ? textTerm(value.slice(0, endOfText(value))) : naturalTerm(value)),
  values: (term) => (isText(term) && !term.endsWith(' "') ? [lexicalOf(term)] : []),
};

function endOfText(text: string): number {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return end;
}

/** 1 and 0 as true and false, for a database that has no other booleans. */
export function asBoolean(type: ColumnType): TypedReading {
  const numeral = (term: Term): Term | undefined => (term === TRUE ? '1' : term === FALSE ? '0' : undefined);
  const { domain } = type;
  const isOdd = (column: string): string => `${column} NOT IN (0, 1)`;
  return {
    term: (value) => ({ 0: FALSE, 1: TRUE })[naturalTerm(value)] ?? naturalTerm(value),
    values: (term) => (term === '0' || term === '1' ? [] : valuesOf(numeral(term) ?? term)),
    type: {
      ...withoutComparisons(type),
      family: type.family && 'flag',
      domain: domain?.sortable && {
        identity: domain.identity,
        within: (column, family) => (family === 'boolean' ? `${column} IN (0, 1)` : undefined),
        sortable: domain.sortable,
        bound: numeral,
        strays: isOdd,
        ...(domain.extreme && { extreme: domain.extreme }),
      },
    },
  };
}

/** A duration from its parts, which may differ in sign. XML Schema has no spelling for that, so each part then has its own. */
export function durationTerm(months: bigint, microseconds: bigint): Term {
  const size = (amount: bigint): bigint => (amount < 0n ? -amount : amount);
  const seconds = `${size(microseconds) / 1_000_000n}.${String(size(microseconds) % 1_000_000n).padStart(6, '0')}`;
  const sign = (amount: bigint): string => (amount < 0n ? '-' : '');
  const lexical =
    months * microseconds < 0n
      ? `P${months}MT${sign(microseconds)}${seconds.replace(/\.?0+$/, '')}S`
      : `${sign(months + microseconds)}P${size(months)}MT${seconds}S`;
  return typedTerm(lexical, `${XSD}duration`);
}

/** The microseconds in `-838:59:59.5`. */
export function microsecondsIn(clock: string): bigint | undefined {
  const [, sign, hours, minutes, seconds, fraction = ''] =
    /^([+-]?)(\d+):(\d\d):(\d\d)(?:\.(\d{1,6}))?$/.exec(clock) ?? [];
  if (hours === undefined) return undefined;
  const size =
    ((BigInt(hours) * 60n + BigInt(minutes!)) * 60n + BigInt(seconds!)) * 1_000_000n + BigInt(fraction.padEnd(6, '0'));
  return sign === '-' ? -size : size;
}

/** The months and the microseconds of a duration, if it has no finer digits. */
export function partsOfDuration(term: Term): [months: bigint, microseconds: bigint] | undefined {
  const form =
    /^"(-?)P(?:(-?\d{1,8})Y)?(?:(-?\d{1,9})M)?(?:(-?\d{1,8})D)?(?:T(?:(-?\d{1,9})H)?(?:(-?\d{1,9})M)?(?:(-?)(\d{1,12})(?:\.(\d{1,6}))?S)?)?"/;
  const match = term.endsWith(`^^<${XSD}duration>`) ? form.exec(term) : null;
  if (!match) return undefined;
  const field = (index: number): bigint => BigInt(match[index] ?? 0);
  const [whole, ofSeconds] = [match[1], match[7]].map((sign) => (sign ? -1n : 1n));
  const seconds = field(8) * 1_000_000n + BigInt((match[9] ?? '').padEnd(6, '0'));
  const microseconds = ((field(4) * 24n + field(5)) * 60n + field(6)) * 60_000_000n + ofSeconds! * seconds;
  return [whole! * (field(2) * 12n + field(3)), whole! * microseconds];
}

/** A time of day as SQL spells it, if microseconds can hold it. */
export function timeOf(term: Term): string | undefined {
  const text = term.endsWith(`^^<${XSD}time>`) ? lexicalOf(term) : '';
  return /^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?$/.test(text) ? text : undefined;
}

/** The path as a literal in SQL's notation, if its steps are plain keys. A number could be a key or a place in a list. */
export function jsonPathOf(path: readonly string[]): string | undefined {
  return path.every((step) => /^[A-Za-z_][\w -]*$/.test(step))
    ? `'$${path.map((step) => `."${step}"`).join('')}'`
    : undefined;
}
