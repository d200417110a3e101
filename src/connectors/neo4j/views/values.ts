import neo4j from 'neo4j-driver';
import { XSD, isNumber, literalOf, typedTerm } from '../../../logic/index.js';
import { isTyped, spellingOfValue, type SourceValue } from '../../../store/view/index.js';

/** Stands for a value that the graph may hold, but that Cypher's `=` would not surely find. */
export const UNSEARCHABLE = Symbol('unsearchable');

const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const TEMPORAL = /#(?:date|dateTime|time|duration)$/;

/** A list, a map or a point becomes its JSON text. Undefined for a node, a relationship or a path. */
export function fromCypher(value: unknown): SourceValue | null | undefined {
  if (typeof value !== 'object' || value === null) return value as SourceValue | null;
  if (value instanceof Int8Array) return new Uint8Array(value.buffer, value.byteOffset, value.length);
  if (neo4j.isDate(value)) return temporal(value, 'date');
  if (neo4j.isDateTime(value) || neo4j.isLocalDateTime(value)) return temporal(value, 'dateTime');
  if (neo4j.isTime(value) || neo4j.isLocalTime(value)) return temporal(value, 'time');
  if (neo4j.isDuration(value)) return temporal(value, 'duration');
  if (neo4j.isNode(value) || neo4j.isRelationship(value) || neo4j.isPath(value)) return undefined;
  return jsonOf(value);
}

/** The parameter that equals the value in Cypher. Undefined if no graph can hold the value. */
export function toCypher(value: SourceValue): unknown {
  if (typeof value === 'string') return /^[[{]/.test(value) ? UNSEARCHABLE : value;
  if (typeof value !== 'object') return Number.isNaN(value) ? UNSEARCHABLE : value;
  if (!isTyped(value)) return new Int8Array(value.buffer, value.byteOffset, value.length);
  if (isNumber(value.term)) return undefined;
  const { lexical, datatype } = literalOf(value.term);
  if (!datatype.startsWith(XSD) || !TEMPORAL.test(datatype)) return undefined;
  const [, year, month, day] = DATE.exec(lexical) ?? [];
  // One term stands for several of Cypher's times and durations: a zone may have a name, and a day 24 hours.
  if (!year) return UNSEARCHABLE;
  const isReal = new Date(`${lexical}T00:00Z`).getUTCDate() === Number(day);
  return isReal ? new neo4j.types.Date(Number(year), Number(month), Number(day)) : undefined;
}

/** The value of a column that a view requires. A time or a duration arrives as its ISO 8601 text. */
export function toParameter(value: SourceValue): unknown {
  const parameter = toCypher(value);
  if (parameter !== UNSEARCHABLE && parameter !== undefined) return parameter;
  return typeof value === 'object' ? spellingOfValue(value) : value;
}

/** The driver writes a zone's name after its offset, a T after whole days, and a long year with a sign and padding. */
function temporal(value: object, type: string): SourceValue {
  const lexical = String(value)
    .replace(/\[.*\]$|T$/, '')
    .replace(/^(?:\+|(-))0{0,2}(?=\d{4})/, '$1');
  return { term: typedTerm(lexical, XSD + type) };
}

function jsonOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(',')}]`;
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (value instanceof Int8Array || /^(?:Local)?(?:Date|Time|DateTime)$|^Duration$/.test(value.constructor?.name))
    return JSON.stringify(spellingOfValue(fromCypher(value)!));
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  fields.sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${fields.map(([key, field]) => `${JSON.stringify(key)}:${jsonOf(field)}`).join(',')}}`;
}
