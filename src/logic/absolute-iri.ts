import { iriOf, isUnknown, nameTerm, unknownTerm, type Term } from './term.js';

/** RDF needs absolute, well-formed IRIs. Bare names, other names and unknowns travel under this reserved space. */
export const RESERVED_SPACE = 'urn:bering:';
const NAME_SPACE = `${RESERVED_SPACE}name:`;
const UNKNOWN_SPACE = `${RESERVED_SPACE}unknown:`;

// RFC 3987, short of its rare forms (IP literals, private-use characters), which are simply wrapped.
const PLAIN =
  "\\w\\-.~!$&'()*+,;=%\\u00A0-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFEF\\u{10000}-\\u{1FFFD}\\u{20000}-\\u{2FFFD}";
const AUTHORITY = `//(?:[${PLAIN}:]*@)?[${PLAIN}]*(?::\\d*)?(?=[/?#]|$)`;
const ABSOLUTE = new RegExp(
  `^[A-Za-z][A-Za-z\\d+.-]*:(?:${AUTHORITY}|(?!//))[${PLAIN}:@/?]*(?:#[${PLAIN}:@/?]*)?$`,
  'u',
);
const STRAY_PERCENT = /%(?![\dA-Fa-f]{2})/;

/** The absolute IRI that stands for a name or a stated unknown. */
export function toAbsoluteIri(term: Term): string {
  if (isUnknown(term)) return UNKNOWN_SPACE + term.slice(2);
  const iri = iriOf(term);
  if (ABSOLUTE.test(iri) && !STRAY_PERCENT.test(iri) && !iri.startsWith(RESERVED_SPACE)) return iri;
  return NAME_SPACE + encodeURIComponent(term.startsWith('<') ? term.slice(1, -1) : term);
}

/** The inverse of `toAbsoluteIri`. */
export function fromAbsoluteIri(iri: string): Term {
  if (!iri.startsWith(RESERVED_SPACE)) return nameTerm(iri);
  if (iri.startsWith(UNKNOWN_SPACE) && /^\w[\w-]*$/.test(iri.slice(UNKNOWN_SPACE.length)))
    return unknownTerm(iri.slice(UNKNOWN_SPACE.length));
  try {
    return nameTerm(iri.startsWith(NAME_SPACE) ? iriOf(`<${decodeURIComponent(iri.slice(NAME_SPACE.length))}>`) : iri);
  } catch {
    // Not our encoding, so it is an ordinary name.
    return nameTerm(iri);
  }
}
