import { canonicalNumeral } from './decimal.js';
import { canonicalTemporal } from './temporal.js';
import { FALSE, TRUE, XSD_STRING, iriOf, nameTerm, type Term } from './term.js';
import { RDF, XSD } from './vocabulary.js';

export interface Literal {
  readonly lexical: string;
  readonly datatype: string;
  readonly language?: string;
}

const INTEGER_TYPES: ReadonlySet<string> = new Set([
  ...['integer', 'long', 'int', 'short', 'byte', 'unsignedLong', 'unsignedInt', 'unsignedShort', 'unsignedByte'],
  ...['positiveInteger', 'negativeInteger', 'nonNegativeInteger', 'nonPositiveInteger'],
]);

export function textTerm(text: string): Term {
  return JSON.stringify(text);
}

export function languageTerm(text: string, language: string): Term {
  return `${JSON.stringify(text)}@${language.toLowerCase()}`;
}

export function booleanTerm(value: boolean): Term {
  return value ? TRUE : FALSE;
}

/** A float is taken as its shortest decimal spelling, so `0.1` joins the decimal 0.1. */
export function numberTerm(value: number | bigint): Term {
  if (typeof value === 'number' && Number.isSafeInteger(value)) return String(value);
  return canonicalNumeral(String(value)) ?? opaque(String(value).replace('Infinity', 'INF'), `${XSD}double`);
}

/** The canonical term of a typed literal. A spelling that does not fit its datatype is kept as it is. */
export function typedTerm(lexical: string, datatype: string): Term {
  if (datatype === XSD_STRING) return textTerm(lexical);
  if (!datatype.startsWith(XSD)) return opaque(lexical, datatype);
  const type = datatype.slice(XSD.length);
  if (type === 'dateTimeStamp') return typedTerm(lexical, `${XSD}dateTime`);
  return valueTerm(lexical, type) ?? opaque(canonicalTemporal(lexical, type), datatype);
}

function valueTerm(lexical: string, type: string): Term | undefined {
  if (INTEGER_TYPES.has(type)) return /^[+-]?\d+$/.test(lexical) ? canonicalNumeral(lexical) : undefined;
  if (type === 'decimal') return /[eE]/.test(lexical) ? undefined : canonicalNumeral(lexical);
  if (type === 'double' || type === 'float') {
    return /^(?:[+-]?INF|NaN)$/.test(lexical)
      ? opaque(lexical.replace('+', ''), `${XSD}double`)
      : canonicalNumeral(lexical);
  }
  if (type !== 'boolean') return undefined;
  return /^(?:true|false|0|1)$/.test(lexical) ? booleanTerm(lexical === 'true' || lexical === '1') : undefined;
}

function opaque(lexical: string, datatype: string): Term {
  const name = nameTerm(datatype);
  return `${JSON.stringify(lexical)}^^${name.startsWith('<') ? name : `<${name}>`}`;
}

/** Whether the term is a finite number; it is then its own canonical numeral. */
export function isNumber(term: Term): boolean {
  const first = term.charCodeAt(0);
  return (first >= 0x30 && first <= 0x39) || first === 0x2d;
}

/** Whether the term is text without a language or another datatype. */
export function isText(term: Term): boolean {
  return term.charCodeAt(term.length - 1) === 0x22;
}

/** Whether the term is text with a language. */
export function isTagged(term: Term): boolean {
  return term.charCodeAt(0) === 0x22 && !isText(term) && !term.endsWith('>');
}

/** Text without its language, and any other term as it is. */
export function untagged(term: Term): Term {
  return isTagged(term) ? term.slice(0, term.lastIndexOf('"') + 1) : term;
}

/** The lexical form of any literal. */
export function lexicalOf(literal: Term): string {
  if (literal.charCodeAt(0) !== 0x22) return literal;
  const end = literal.lastIndexOf('"');
  return literal.includes('\\') ? (JSON.parse(literal.slice(0, end + 1)) as string) : literal.slice(1, end);
}

/** Takes a literal apart; `typedTerm` or `languageTerm` puts the same term together again. */
export function literalOf(literal: Term): Literal {
  const lexical = lexicalOf(literal);
  if (isNumber(literal)) {
    return {
      lexical,
      datatype: XSD + (literal.includes('e') ? 'double' : literal.includes('.') ? 'decimal' : 'integer'),
    };
  }
  if (literal === TRUE || literal === FALSE) return { lexical, datatype: `${XSD}boolean` };
  const suffix = literal.slice(literal.lastIndexOf('"') + 1);
  if (suffix.startsWith('@')) return { lexical, datatype: `${RDF}langString`, language: suffix.slice(1) };
  return { lexical, datatype: suffix ? iriOf(suffix.slice(2)) : XSD_STRING };
}
