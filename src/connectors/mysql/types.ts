import mysql, { type FieldPacket } from 'mysql2';
import type { ColumnFilter, SourceValue } from '../../store/view/index.js';
import {
  asBoolean,
  isOfKind,
  likePattern,
  numberFilter,
  readNumber,
  readTemporal,
  type Bind,
  type ColumnType,
  type Kind,
} from '../sql/index.js';
import { domainOf, utf8Bytes } from './domains.js';
import { asDuration, memberOf } from './further-types.js';

const { Types } = mysql;
const BINARY_CHARSET = 63;
const ENUM_OR_SET_FLAGS = 256 | 2048;

const KINDS: ReadonlyMap<number | undefined, Kind> = new Map([
  ...[Types.TINY, Types.SHORT, Types.INT24, Types.LONG, Types.LONGLONG, Types.YEAR, Types.BIT].map(
    (type): [number, Kind] => [type, 'integer'],
  ),
  [Types.DECIMAL, 'decimal'],
  [Types.NEWDECIMAL, 'decimal'],
  [Types.FLOAT, 'float'],
  [Types.DOUBLE, 'float'],
  [Types.DATE, 'date'],
  [Types.TIME, 'time'],
  [Types.DATETIME, 'timestamp'],
  [Types.TIMESTAMP, 'instant'],
]);
/** These are printed with fewer digits than they have, or are compared as something other than their text. */
const UNSEARCHABLE: readonly (number | undefined)[] = [Types.FLOAT, Types.JSON, Types.GEOMETRY, Types.VECTOR];
/** Zero dates, and times that are spans: they stay text. */
const ODD_TIME = /^(?:\d{4}-\d\d-\d\d(?: [\d:.]+)?|-?\d{2,3}:\d\d:[\d.]+)$/;

/** How MariaDB marks JSON, UUID and the like, which it sends as text. The driver's types leave these out. */
interface MariadbField {
  readonly extendedFormat?: string;
  readonly extendedTypeName?: string;
}

export function kindOf({ columnType, characterSet }: FieldPacket): Kind {
  const isBinary = characterSet === BINARY_CHARSET && !UNSEARCHABLE.includes(columnType);
  return KINDS.get(columnType) ?? (isBinary ? 'bytes' : 'text');
}

/** Turns what the driver gives for a column into a value; undefined if it is one already. */
export function parserOf(field: FieldPacket): ((value: unknown) => SourceValue | null) | undefined {
  const kind = kindOf(field);
  // The driver gives NULL as a vector without items, which no column can hold.
  if (field.columnType === Types.VECTOR) return (items) => ((items as number[]).length ? JSON.stringify(items) : null);
  if (field.columnType === Types.BIT)
    return (bits) => (Buffer.isBuffer(bits) ? BigInt(`0x0${bits.toString('hex')}`) : (bits as number));
  if (kind === 'integer' || kind === 'decimal')
    return (value) => (typeof value === 'string' ? readNumber(value) : (value as number));
  if (kind === 'text') return (value) => (typeof value === 'string' ? value : JSON.stringify(value));
  return kind === 'float' || kind === 'bytes' ? undefined : (text): SourceValue => readTemporal(kind, text as string);
}

/** A text column's type is named by its collation. */
export function columnType(field: FieldPacket & MariadbField, collation: string): ColumnType {
  const kind = kindOf(field);
  // A bare parameter has no type until it has a value.
  if (field.columnType === Types.NULL)
    return { name: '', family: undefined, spellingFamily: undefined, accepts: (): boolean => true };
  const isRounded = kind === 'float' && field.decimals < 31;
  const unsearchable = isRounded || UNSEARCHABLE.includes(field.columnType) || field.extendedFormat === 'json';
  const special = unsearchable || !!field.extendedTypeName;
  const isListed = !!(Number(field.flags) & ENUM_OR_SET_FLAGS);
  const isOddNumber = field.columnType === Types.YEAR || field.columnType === Types.BIT;
  const isExact = kind === 'integer' || kind === 'decimal';
  const name = kind === 'text' && !unsearchable && !field.extendedTypeName ? collation : '';
  const family = special || isOddNumber ? undefined : isExact ? 'number' : (isListed ? 'listed ' : '') + (name || kind);
  const isJson = field.columnType === Types.JSON || field.extendedFormat === 'json';
  const type: ColumnType = {
    name,
    family,
    spellingFamily: family,
    unsearchable,
    domain: family ? domainOf(kind, field.columnLength ?? Infinity) : undefined,
    accepts: (value) =>
      isOfKind(kind, value) || (typeof value === 'string' && /date|time|instant/.test(kind) && ODD_TIME.test(value)),
    filter(column, filter, bind): string | undefined {
      if (!family) return undefined;
      if (kind === 'text') return textFilter(column, filter, bind);
      return isExact || kind === 'float' ? numberFilter(kind, column, filter) : undefined;
    },
    readAs: (reading) =>
      reading === 'boolean' && isExact
        ? asBoolean(type)
        : reading === 'duration' && kind === 'time'
          ? asDuration(type)
          : undefined,
    ...(isJson && { member: memberOf }),
  };
  return type;
}

/** It is an error to compare a column with text that its character set lacks, unless that text is converted first. */
export function inCollation({ name }: ColumnType, value: SourceValue, bind: Bind): string {
  if (!name || (typeof value === 'string' && /^[ -~]*$/.test(value))) return bind(value);
  return `CONVERT(${bind(value)} USING ${name.split('_')[0]}) COLLATE ${name}`;
}

/** Bytes of UTF-8 sort by code point, with no padding and no folding of case. */
function textFilter(column: string, filter: ColumnFilter, bind: Bind): string | undefined {
  if (typeof filter.value !== 'string') return undefined;
  const pattern = likePattern(filter);
  const bytes = utf8Bytes(column);
  return pattern === undefined
    ? `${bytes} ${filter.operator} ${bind(Buffer.from(filter.value))}`
    : `${bytes} LIKE ${bind(Buffer.from(pattern))} ESCAPE '!'`;
}

/** The type of counts and sums. */
export const FIGURE: ColumnType = columnType({ columnType: Types.NEWDECIMAL, flags: 0 } as FieldPacket, '');
