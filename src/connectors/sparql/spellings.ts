import {
  RESERVED_SPACE,
  XSD,
  iriOf,
  isLiteral,
  isName,
  isNumber,
  isText,
  literalOf,
  type Term,
} from '../../logic/index.js';
import type { PositionFilter } from '../../store/index.js';
import { asObject, asSubject } from '../rdf/index.js';

/**
 * How to find a term in data that others wrote: by the few ways in which RDF can spell it, which an index serves, or
 * else by a test that lets at least those spellings pass. `5` may be `"05"^^xsd:int` there, or `5.0e0`.
 */
export type Search = readonly string[] | ((variable: string) => string);

export const ANYTHING: Search = (): string => 'true';

const TEMPORAL = /^(?:date|time|g[A-Z])|uration$/;
/** Wide enough for the rounding of an xsd:float. */
const SLACK = 1e-6;

export function searchFor(term: Term, isSubject: boolean, canonicalLiterals: boolean): Search {
  const cell = isSubject ? asSubject(term) : asObject(term);
  if (!isLiteral(term)) return cell !== term && isOddIri(term) ? ANYTHING : [cell];
  if (isSubject || canonicalLiterals) return [cell];
  if (cell !== term) return ANYTHING;
  if (isText(term)) return [cell];
  if (isNumber(term)) return aboutEqualTo(Number(term));
  const { lexical, datatype, language } = literalOf(term);
  if (language) return [...new Set([cell, cell.slice(0, -language.length) + usualCase(language)])];
  const type = datatype.startsWith(XSD) ? datatype.slice(XSD.length) : '';
  if (type === 'boolean') return [cell, `"${Number(term === 'true')}"^^<${datatype}>`];
  if (type === 'dateTime') return (variable) => `${variable} = ${cell}`;
  if (/^(?:date|gYear|gYearMonth)$/.test(type) && !lexical.endsWith('Z')) return [cell];
  return TEMPORAL.test(type) || type === 'double' ? ANYTHING : [cell];
}

/** An IRI that we would wrap, as parsers may refuse or rewrite it, and that a lenient loader may still have let in. */
function isOddIri(term: Term): boolean {
  return isName(term) && /^[A-Za-z][A-Za-z\d+.-]*:|^<</.test(iriOf(term)) && !iriOf(term).startsWith(RESERVED_SPACE);
}

/** A SPARQL test that drops only terms which surely fail the filter. */
export function testFor({ operator, value }: PositionFilter, variable: string): string | undefined {
  if (operator === 'strstarts' || operator === 'contains') {
    if (!isText(value) || asObject(value) !== value) return undefined;
    return `!isLiteral(${variable}) || COALESCE(${operator.toUpperCase()}(${variable}, ${value}), true)`;
  }
  const range = isNumber(value) && rangeAround(Number(value));
  if (!range) return undefined;
  return `!isNumeric(${variable}) || ${variable} ${operator[0]}= ${operator[0] === '>' ? range.low : range.high}`;
}

function aboutEqualTo(value: number): Search {
  const range = rangeAround(value);
  return range
    ? (variable: string): string => `(${variable} >= ${range.low} && ${variable} <= ${range.high})`
    : ANYTHING;
}

/** Undefined for a number that servers may be unable to compare. */
function rangeAround(value: number): { low: string; high: string } | undefined {
  if (Math.abs(value) > 1e18) return undefined;
  const slack = SLACK * (1 + Math.abs(value));
  return { low: (value - slack).toExponential(), high: (value + slack).toExponential() };
}

/** As in `zh-Hant-TW`. */
function usualCase(language: string): string {
  return language
    .replace(/-[a-z]{2}\b/, (region) => region.toUpperCase())
    .replace(/-[a-z](?=[a-z]{3}\b)/, (script) => script.toUpperCase());
}
