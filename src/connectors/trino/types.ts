import { XSD, canonicalNumeral, isNumber, literalOf, typedTerm } from '../../logic/index.js';
import { isTyped, spellingOfValue, type ColumnFilter, type SourceValue } from '../../store/view/index.js';
import { TRIMMED, withoutComparisons, type ColumnType } from '../sql/index.js';
import { DOMAINS } from './domains.js';
import { literal, textLiteral } from './literals.js';

/** One of Trino's types: how its values arrive, and how they are looked for. */
export interface TrinoType extends ColumnType {
  /** From the JSON of a value that is not null. */
  read(json: unknown): SourceValue;
  /** SQL that equals a value which the type accepts. Undefined if nothing does, as for NaN. */
  write(value: SourceValue): string | undefined;
}

type Behaviour = Pick<TrinoType, 'read' | 'accepts'> & Partial<TrinoType>;

const ZONED = /^(\S+) (\S+) (?:UTC|([+-]\d\d:\d\d))$/;

export function trinoType(name: string): TrinoType {
  const domain = DOMAINS[name.replace(/\(\d+(?:, ?\d+)?\)/, '')];
  return { name, family: undefined, spellingFamily: undefined, domain, write: literal, ...behaviourOf(name) };
}

function behaviourOf(name: string): Behaviour {
  const joinable = (family: string): Partial<TrinoType> => ({ family, spellingFamily: family });
  /** A value that the type cannot hold becomes NULL, which matches nothing. */
  const write = (value: SourceValue): string =>
    `TRY_CAST(${typeof value === 'object' ? literal(value) : textLiteral(spellingOfValue(value))} AS ${name})`;
  const temporal = (type: string): Behaviour => ({
    read: (json) => ({ term: typedTerm((json as string).replace(' ', 'T'), XSD + type) }),
    accepts: (value) => isTyped(value) && literalOf(value.term).datatype === XSD + type,
    write,
    ...joinable(name),
  });

  switch (name.replace(/\(\d+(?:, ?\d+)?\)/, '')) {
    case 'boolean':
      return { read: (json) => json as boolean, accepts: (value) => typeof value === 'boolean', ...joinable(name) };
    case 'tinyint':
    case 'smallint':
    case 'integer':
    case 'bigint':
      return {
        read: readInteger,
        accepts: (value) => typeof value === 'bigint',
        filter: filterInteger,
        ...joinable('integer'),
      };
    case 'real':
    case 'double':
      return {
        read: Number,
        accepts: (value) => typeof value === 'number' || typeof value === 'bigint',
        write: (value) => (Number.isNaN(value) ? undefined : `${name} '${Number(value)}'`),
        ...(name === 'double' && { filter: filterNumber }),
      };
    case 'decimal':
      return {
        read: (json) => ({ term: canonicalNumeral(json as string)! }),
        accepts: fitsDecimal,
        write,
        filter: filterNumber,
        ...joinable(name),
      };
    case 'varchar':
      return { read: String, accepts: isUnicode, filter: filterText, ...joinable('text') };
    case 'char':
      return {
        read: String,
        accepts: isUnicode,
        write,
        readAs: (reading) =>
          reading === 'trimmed' ? { ...TRIMMED, type: withoutComparisons(trinoType(name)) } : undefined,
      };
    case 'uuid':
      return { read: String, accepts: isUnicode, write, ...joinable(name) };
    case 'varbinary':
      return {
        read: (json) => Buffer.from(json as string, 'base64'),
        accepts: (value) => value instanceof Uint8Array,
        ...joinable(name),
      };
    case 'date':
    case 'time':
      return temporal(name.slice(0, 4));
    case 'timestamp':
      return temporal('dateTime');
    case 'timestamp with time zone':
      return { read: readZoned, accepts: () => true, unsearchable: true };
    default:
      return {
        read: (json) => (typeof json === 'string' ? json : JSON.stringify(json)),
        accepts: () => true,
        unsearchable: true,
      };
  }
}

function readInteger(json: unknown): SourceValue {
  return typeof json === 'string' ? BigInt(json) : (json as number);
}

/** A time in a named zone stays text: its offset is not sent, and when clocks go back it cannot be worked out. */
function readZoned(json: unknown): SourceValue {
  const [, day, time, offset = 'Z'] = ZONED.exec(json as string) ?? [];
  return day ? { term: typedTerm(`${day}T${time}${offset}`, `${XSD}dateTime`) } : (json as string);
}

function isUnicode(value: SourceValue): boolean {
  return typeof value === 'string' && !/\p{Surrogate}/u.test(value);
}

/** A decimal has at most 38 digits. */
function fitsDecimal(value: SourceValue): boolean {
  const numeral = isTyped(value)
    ? value.term
    : typeof value === 'number' || typeof value === 'bigint'
      ? String(value)
      : '';
  const size = Math.abs(Number(numeral));
  return isNumber(numeral) && (numeral === '0' || (size > 1e-39 && size < 1e39));
}

function filterNumber(column: string, { operator, value }: ColumnFilter): string | undefined {
  return typeof value === 'number' ? `${column} ${operator} ${literal(value)}` : undefined;
}

function filterInteger(column: string, { operator, value }: ColumnFilter): string | undefined {
  if (typeof value !== 'number') return undefined;
  return `${column} ${operator} ${literal(BigInt(operator === '<=' ? Math.floor(value) : Math.ceil(value)))}`;
}

/** Trino compares text by its UTF-8, which is the order of code points. */
function filterText(column: string, { operator, value }: ColumnFilter): string | undefined {
  if (typeof value !== 'string') return undefined;
  if (operator === 'strstarts') return `starts_with(${column}, ${literal(value)})`;
  return operator === 'contains'
    ? `strpos(${column}, ${literal(value)}) > 0`
    : `${column} ${operator} ${literal(value)}`;
}
