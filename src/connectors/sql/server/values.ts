import { XSD, canonicalNumeral, isNumber, lexicalOf, literalOf, typedTerm } from '../../../logic/index.js';
import { isTyped, spellingOfValue, type ColumnFilter, type SourceValue } from '../../../store/view/index.js';

/** The standard SQL types, as far as terms tell them apart. An `instant` is a timestamp with a zone, read in UTC. */
export type Kind =
  'integer' | 'decimal' | 'float' | 'text' | 'boolean' | 'bytes' | 'date' | 'time' | 'timestamp' | 'instant';

const DAY = '(\\d{4}-\\d\\d-\\d\\d)';
const CLOCK = '(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,9})?';
const TEMPORAL: Partial<Record<Kind, { readonly datatype: string; readonly form: RegExp }>> = {
  date: { datatype: `${XSD}date`, form: new RegExp(`^${DAY}$`) },
  time: { datatype: `${XSD}time`, form: new RegExp(`^${CLOCK}$`) },
  timestamp: { datatype: `${XSD}dateTime`, form: new RegExp(`^${DAY}T${CLOCK}$`) },
  instant: { datatype: `${XSD}dateTime`, form: new RegExp(`^${DAY}T${CLOCK}Z$`) },
};

/** An exact number, from its digits. Not-a-number and the infinities are floats. */
export function readNumber(text: string): SourceValue {
  const term = canonicalNumeral(text);
  return term === undefined ? Number(text) : { term };
}

/** A date or time as SQL prints it. One that XML Schema has no such spelling for, such as `infinity`, stays text. */
export function readTemporal(kind: Kind, text: string): SourceValue {
  const lexical = text.replace(' ', 'T').replace(/(?:\+00)?$/, kind === 'instant' ? 'Z' : '');
  return isTemporal(kind, lexical) ? { term: typedTerm(lexical, TEMPORAL[kind]!.datatype) } : text;
}

function isTemporal(kind: Kind, lexical: string): boolean {
  const [whole, day] = TEMPORAL[kind]!.form.exec(lexical) ?? [];
  return !!whole && (!day || (day >= '0001' && !!new Date(day).toJSON()?.startsWith(day)));
}

/** Whether the value is of this kind, so that the database can be given it without an error. */
export function isOfKind(kind: Kind, value: SourceValue): boolean {
  switch (kind) {
    case 'integer':
    case 'decimal': {
      if (typeof value === 'bigint') return true;
      if (typeof value !== 'number' && !(isTyped(value) && isNumber(value.term))) return false;
      return (kind === 'integer' ? /^-?\d{1,20}$/ : /^-?[\d.]+(?:e-?\d\d)?$/).test(spellingOfValue(value));
    }
    case 'float':
      return typeof value === 'bigint' || typeof value === 'number';
    case 'text':
      return typeof value === 'string' && !/\p{Surrogate}/u.test(value);
    case 'boolean':
      return typeof value === 'boolean';
    case 'bytes':
      return value instanceof Uint8Array;
    default:
      return (
        isTyped(value) &&
        literalOf(value.term).datatype === TEMPORAL[kind]!.datatype &&
        isTemporal(kind, lexicalOf(value.term))
      );
  }
}

export function isNumeric(value: SourceValue): boolean {
  return typeof value === 'bigint' || typeof value === 'number' || (isTyped(value) && isNumber(value.term));
}

/** The value as SQL reads it from text, in a session whose zone is UTC. */
export function sqlText(value: SourceValue): string {
  const text = spellingOfValue(value);
  return isTyped(value) ? text.replace(/^(\d{4}-\d\d-\d\d)T(.*?)Z?$/, '$1 $2') : text;
}

/** `ColumnType.filter` for exact numbers and double precision. */
export function numberFilter(kind: Kind, column: string, { operator, value }: ColumnFilter): string | undefined {
  if (typeof value !== 'number') return undefined;
  // A fraction would keep PostgreSQL from the index of an integer column.
  const limit = kind !== 'integer' ? value : operator.startsWith('<') ? Math.floor(value) : Math.ceil(value);
  return `${column} ${operator} ${limit}`;
}

/** A pattern for `LIKE … ESCAPE '!'`; undefined for the filters that compare. */
export function likePattern({ operator, value }: ColumnFilter): string | undefined {
  const escaped = String(value).replace(/[!%_]/g, '!$&');
  return operator === 'strstarts' ? `${escaped}%` : operator === 'contains' ? `%${escaped}%` : undefined;
}
