import {
  RDF,
  RESERVED_SPACE,
  XSD,
  fromAbsoluteIri,
  iriOf,
  isLiteral,
  isNumber,
  isText,
  literalOf,
  nameTerm,
  toAbsoluteIri,
  type Term,
} from '../../logic/index.js';

/** A term that RDF cannot hold in its place, or that a store might rewrite, is wrapped in an IRI under this. */
const WRAPPED = `${RESERVED_SPACE}term:`;
/** Some parsers resolve even an absolute IRI, which drops `.` and `..` from its path. */
const DOT_SEGMENT = /[/:]\.\.?(?:[/?#]|$)/;
/** Control characters and lone surrogates, and a backslash before `u`, which SPARQL may read as an escape too early. */
const RISKY_ESCAPE = /\\[^"\\nrt]|\\U/;
const LANGUAGE = /^[a-z]{2,3}(?:-[a-z]{4})?(?:-[a-z]{2}|-\d{3})?(?:-[a-z\d]{5,8})?$/;

const ZONE = '(?:Z|[+-](?:0\\d|1[0-3]):[0-5]\\d)?';
const CLOCK = '(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,9})?';
const DURATION = /^-?P(?:\d{1,9}[YMD])*(?:T(?:\d{1,9}[HM])*(?:\d+(?:\.\d{1,9})?S)?)?$/;
/** For the XML Schema types that stores hold by value: the spellings that they give back unchanged. */
const STABLE_SPELLING: ReadonlyMap<string, RegExp> = new Map([
  ['date', new RegExp(`^\\d{4}-\\d\\d-\\d\\d${ZONE}$`)],
  ['dateTime', new RegExp(`^\\d{4}-\\d\\d-\\d\\dT${CLOCK}${ZONE}$`)],
  ['time', new RegExp(`^${CLOCK}${ZONE}$`)],
  ['gYear', new RegExp(`^\\d{4}${ZONE}$`)],
  ['gYearMonth', new RegExp(`^\\d{4}-\\d\\d${ZONE}$`)],
  ['duration', DURATION],
  ['dayTimeDuration', DURATION],
  ['yearMonthDuration', DURATION],
  ['double', /^(?:-?INF|NaN)$/],
]);
/** A number or boolean that still has one of these types is ill-typed, and a lenient store might repair it. */
const VALUE_TYPE = /^(?:boolean|decimal|float)$|(?:int|integer|long|short|byte)$/i;

/** The term as SPARQL and TSV write it in the place of a subject, where RDF allows no literal. */
export function asSubject(term: Term): string {
  if (isLiteral(term)) return wrap(term);
  const iri = toAbsoluteIri(term);
  return iri.includes('/.') && DOT_SEGMENT.test(iri) ? wrap(term) : `<${iri}>`;
}

/** The term as SPARQL and TSV write it in the place of an object. A literal that is safe there is its own text. */
export function asObject(term: Term): string {
  return isLiteral(term) && isSafeLiteral(term) ? term : asSubject(term);
}

/** The term that an IRI stands for. */
export function termOfIri(iri: string): Term {
  if (!iri.startsWith(WRAPPED)) return fromAbsoluteIri(iri);
  const term = unescapeTerm(iri.slice(WRAPPED.length));
  return term === undefined ? nameTerm(iri) : term;
}

/** The inverse of `asSubject` and `asObject`. */
export function termOfCell(cell: string): Term {
  return cell.startsWith(RESERVED_SPACE, 1) && cell[0] === '<' ? termOfIri(cell.slice(1, -1)) : cell;
}

/** The inverse of `encodeURIComponent` on a term; undefined for text that others wrote and that is no term. */
export function unescapeTerm(escaped: string): Term | undefined {
  try {
    const term = decodeURIComponent(escaped);
    if (term.startsWith('"')) literalOf(term);
    return /^(?:["<].*[">]|".*"@[\w-]+|[a-z]\w*|-?\d[\d.e-]*)$/s.test(term) && !term.includes('\n') ? term : undefined;
  } catch {
    return undefined;
  }
}

function wrap(term: Term): string {
  return `<${WRAPPED}${encodeURIComponent(term)}>`;
}

function isSafeLiteral(term: Term): boolean {
  if (isNumber(term)) return !term.includes('e');
  if (RISKY_ESCAPE.test(term)) return false;
  if (isText(term) || !term.startsWith('"')) return true;
  const { lexical, datatype, language } = literalOf(term);
  if (language !== undefined) return LANGUAGE.test(language);
  if (datatype.startsWith(XSD)) {
    const type = datatype.slice(XSD.length);
    if (!/^\w+$/.test(type)) return false;
    return STABLE_SPELLING.get(type)?.test(lexical) ?? !VALUE_TYPE.test(type);
  }
  const needsLanguage = datatype === `${RDF}langString` || datatype === `${RDF}dirLangString`;
  return !needsLanguage && iriOf(asSubject(nameTerm(datatype))) === datatype;
}
