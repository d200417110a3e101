import { createHash, randomUUID } from 'node:crypto';
import {
  XSD,
  booleanTerm,
  compareValues,
  iriOf,
  isInvented,
  isLiteral,
  isName,
  isNumber,
  isText,
  isUnknown,
  languageTerm,
  lexicalOf,
  literalOf,
  nameTerm,
  numberTerm,
  textTerm,
  typedTerm,
  unknownTerm,
  type Operator,
  type Term,
} from '../../logic/index.js';
import { add, ceiling, divide, divideWhole, floor, multiply, negate, remainder } from './arithmetic.js';
import { bucket } from './buckets.js';
import { cast, resolvedName, str } from './casts.js';
import { areDatesComparable, dateField, zoneOffset, zoneText } from './dates.js';
import { member } from './json.js';
import * as strings from './strings.js';

/** The operators that decide for themselves which of their arguments to evaluate. */
export type LazyOperator = 'and' | 'or' | 'not' | 'bound' | 'if' | 'coalesce' | 'in' | 'some' | 'item';

/** A function of bound arguments; null where it has no value. */
type Strict = (...args: Term[]) => Term | null;

export function isInstant(term: Term): boolean {
  return term.endsWith(`^^<${XSD}dateTime>`) || term.endsWith(`^^<${XSD}date>`);
}

/** SPARQL's `=`. Terms are canonical, so only dates have two spellings of one value. */
export function equalValues(a: Term, b: Term): boolean {
  return a === b || (isInstant(a) && isInstant(b) && compareValues(a, b) === 0);
}

/** An invented unknown may stand for anything, so no test that tells it from another term has a value. */
function equality(equal: (a: Term, b: Term) => boolean, wanted: boolean): Strict {
  return (a: Term, b: Term): Term | null =>
    equal(a, b) ? booleanTerm(wanted) : isInvented(a) || isInvented(b) ? null : booleanTerm(!wanted);
}

function comparison(holds: (order: number) => boolean): Strict {
  return (a: Term, b: Term): Term | null => {
    const order = compareValues(a, b);
    return order === undefined ? null : booleanTerm(holds(order));
  };
}

function kindTest(test: (term: Term) => boolean): Strict {
  return (term: Term): Term | null => (isInvented(term) ? null : booleanTerm(test(term)));
}

function subtract(a: Term, b?: Term): Term | null {
  const negative = negate(b ?? a);
  return b === undefined || negative === null ? negative : add(a, negative);
}

function compare(a: Term, b: Term, symbol: Term): Term | null {
  const operator = lexicalOf(symbol) as '=' | '!=' | '<' | '<=' | '>' | '>=';
  if (!isInstant(a) || !isInstant(b)) return FUNCTIONS[operator](a, b);
  if (literalOf(a).datatype === literalOf(b).datatype)
    return areDatesComparable(a, b) ? FUNCTIONS[operator](a, b) : null;
  return operator === '=' || operator === '!=' ? booleanTerm(operator === '!=') : null;
}

/** A name stands for the text with its spelling, as it does for an enum. */
function placeAmong(value: Term, listed: readonly Term[]): Term | null {
  const place = listed.indexOf(isName(value) ? textTerm(iriOf(value)) : value);
  return place < 0 ? null : numberTerm(place);
}

function digest(algorithm: string, text: Term): string {
  return createHash(algorithm).update(lexicalOf(text)).digest('hex');
}

function hash(algorithm: string): Strict {
  return (text: Term): Term | null => (isText(text) ? textTerm(digest(algorithm, text)) : null);
}

export const FUNCTIONS: Readonly<Record<Exclude<Operator, LazyOperator>, Strict>> = {
  same: equality(Object.is, true),
  different: equality(Object.is, false),
  '=': equality(equalValues, true),
  '!=': equality(equalValues, false),
  '<': comparison((order) => order < 0),
  '<=': comparison((order) => order <= 0),
  '>': comparison((order) => order > 0),
  '>=': comparison((order) => order >= 0),
  '+': (a, b = '0') => add(a, b),
  '-': subtract,
  '*': multiply,
  '/': divide,
  idiv: divideWhole,
  mod: remainder,
  abs: (a) => (isNumber(a) ? a.replace(/^-/, '') : null),
  ceil: ceiling,
  floor,
  round: (a) => floor(add(a, '0.5')),
  str,
  lang: (a) => (isLiteral(a) ? textTerm(literalOf(a).language ?? '') : null),
  langmatches: strings.matchesLanguage,
  datatype: (a) => (isLiteral(a) ? nameTerm(literalOf(a).datatype) : null),
  iri: resolvedName,
  strdt: (a, type) => (isText(a) && isName(type) ? typedTerm(lexicalOf(a), iriOf(type)) : null),
  strlang: (a, tag) =>
    isText(a) && /^"[a-z]+(-[a-z\d]+)*"$/i.test(tag) ? languageTerm(lexicalOf(a), lexicalOf(tag)) : null,
  cast,
  isiri: kindTest(isName),
  isblank: kindTest(isUnknown),
  isliteral: kindTest(isLiteral),
  isnumeric: kindTest(isNumber),
  strlen: strings.onText(({ lexical }) => numberTerm([...lexical].length)),
  substr: strings.substring,
  ucase: strings.mapText((text) => text.toUpperCase()),
  lcase: strings.mapText((text) => text.toLowerCase()),
  concat: strings.concat,
  contains: strings.testText((text, part) => text.includes(part)),
  strstarts: strings.testText((text, part) => text.startsWith(part)),
  strends: strings.testText((text, part) => text.endsWith(part)),
  strbefore: strings.cutText('before'),
  strafter: strings.cutText('after'),
  regex: strings.matchesPattern,
  replace: strings.replacePattern,
  encode_for_uri: strings.onText(({ lexical }) => textTerm(strings.percentEncode(lexical))),
  year: dateField(1),
  month: dateField(2),
  day: dateField(3),
  hours: dateField(4),
  minutes: dateField(5),
  seconds: dateField(6),
  tz: zoneText,
  timezone: zoneOffset,
  md5: hash('md5'),
  sha1: hash('sha1'),
  sha256: hash('sha256'),
  sha384: hash('sha384'),
  sha512: hash('sha512'),
  bucket,
  compare,
  position: (value, ...listed) => placeAmong(value, listed),
  member,
  bnode: (a) => (isText(a) ? unknownTerm(`q${digest('sha256', a).slice(0, 32)}`) : null),
  rand: () => numberTerm(Math.random()),
  struuid: () => textTerm(randomUUID()),
};
