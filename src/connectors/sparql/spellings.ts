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

function aboutEqualTo(value: number): Search {
  if (Math.abs(value) > 1e18) return ANYTHING;
  const [low, high] = [-1, 1].map((side) => (value + side * SLACK * (1 + Math.abs(value))).toExponential());
  return (variable) => `(${variable} >= ${low} && ${variable} <= ${high})`;
}

/** As in `zh-Hant-TW`. */
function usualCase(language: string): string {
  return language
    .replace(/-[a-z]{2}\b/, (region) => region.toUpperCase())
    .replace(/-[a-z](?=[a-z]{3}\b)/, (script) => script.toUpperCase());
}
