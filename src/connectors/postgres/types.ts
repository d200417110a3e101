import type { ColumnFilter, SourceValue } from '../../store/view/index.js';
import {
  isOfKind,
  likePattern,
  numberFilter,
  readNumber,
  readTemporal,
  type Bind,
  type ColumnType,
  type Kind,
} from '../sql/index.js';
import { domainOf, type TextOrder } from './domains.js';

/** The name for all other types, such as enums, arrays and JSON. Their values are the text that they print as. */
export const PRINTED = 'printed';

export interface PostgresType extends ColumnType {
  /** What to compare with these keys, and the type that they are cast to, if not the column itself and `name`. */
  keyed?(column: string, keys: readonly SourceValue[]): [sql: string, type: string];
}

/** By object id: the type that keys are cast to, and its kind. */
const TYPES: Readonly<Record<number, readonly [name: string, kind: Kind]>> = {
  16: ['bool', 'boolean'],
  17: ['bytea', 'bytes'],
  19: ['text', 'text'],
  20: ['int8', 'integer'],
  21: ['int8', 'integer'],
  23: ['int8', 'integer'],
  25: ['text', 'text'],
  700: ['float4', 'float'],
  701: ['float8', 'float'],
  1042: ['bpchar', 'text'],
  1043: ['text', 'text'],
  1082: ['date', 'date'],
  1083: ['time', 'time'],
  1114: ['timestamp', 'timestamp'],
  1184: ['timestamptz', 'instant'],
  1700: ['numeric', 'decimal'],
  2950: ['uuid', 'text'],
};

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
/** The dates that stay text: the infinities, and those before the year 1 or after 9999. */
const FAR_DATE = /^(?:-?infinity|\d{4}-\d\d-\d\d(?: [\d:.+]+)? BC|\d{5}-\d\d-\d\d(?: [\d:.+]+)?)$/;

/** Reads a value of the type from the text that the server sends. */
export function parserOf(id: number): (text: string) => SourceValue {
  const kind = TYPES[id]?.[1] ?? 'text';
  switch (kind) {
    case 'text':
      return (text) => text;
    case 'integer':
      return (text) => (text.length < 16 ? Number(text) : BigInt(text));
    case 'decimal':
      return readNumber;
    case 'float':
      return Number;
    case 'boolean':
      return (text) => text === 't';
    case 'bytes':
      return (text) => Buffer.from(text.slice(2), 'hex');
    default:
      return (text) => readTemporal(kind, text);
  }
}

export function hasCollation(id: number): boolean {
  return ['text', 'bpchar'].includes(TYPES[id]?.[0] ?? '');
}

/** Texts of two collations cannot be compared, so the collation is part of the family. */
export function columnType(id: number, collation: string, order: TextOrder = 'locale'): ColumnType {
  const [name, kind] = TYPES[id] ?? [PRINTED, 'text'];
  const family = name === PRINTED ? undefined : kind === 'integer' || kind === 'decimal' ? 'number' : name + collation;
  return {
    name,
    family,
    spellingFamily: family,
    domain: domainOf(name, order),
    accepts: (value) => accepts(name, kind, value),
    filter(column, filter, bind): string | undefined {
      if (name === 'text') return textFilter(column, filter, bind);
      return family === 'number' || name === 'float8' ? numberFilter(kind, column, filter) : undefined;
    },
  };
}

function accepts(name: string, kind: Kind, value: SourceValue): boolean {
  if (typeof value === 'string' && kind !== 'text') return kind === 'time' ? value === '24:00:00' : isFar(kind, value);
  if (kind === 'decimal' && typeof value === 'number' && !Number.isFinite(value)) return true;
  if (!isOfKind(kind, value)) return false;
  if (name === 'int8') return typeof value === 'bigint';
  if (name === 'uuid') return UUID.test(value as string);
  if (name !== 'float4') return typeof value !== 'string' || !value.includes('\0');
  // A value that would overflow or underflow is an error.
  const [wide, narrow] = [Number(value), Math.fround(Number(value))];
  return Object.is(wide, narrow) || (Number.isFinite(narrow) && narrow !== 0);
}

function isFar(kind: Kind, text: string): boolean {
  return ['date', 'timestamp', 'instant'].includes(kind) && FAR_DATE.test(text);
}

function textFilter(column: string, filter: ColumnFilter, bind: Bind): string | undefined {
  if (typeof filter.value !== 'string') return undefined;
  const pattern = likePattern(filter);
  const test = pattern === undefined ? `${filter.operator} ${bind(filter.value)}` : `LIKE ${bind(pattern)} ESCAPE '!'`;
  // This collation sorts by byte, which is by code point in UTF-8; in other encodings only ASCII is safe.
  const condition = `${column} COLLATE "C" ${test}`;
  return /^[ -~]*$/.test(filter.value) ? condition : undefined;
}
