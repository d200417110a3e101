import {
  XSD,
  booleanTerm,
  canonicalNumeral,
  isNumber,
  isText,
  lexicalOf,
  numberTerm,
  textTerm,
  typedTerm,
  type Term,
} from '../../logic/index.js';

/** A value that JavaScript has no type for, such as an exact decimal or a date, as its canonical term. */
export interface TypedValue {
  readonly term: Term;
}

/** A value in the user's database. In a lookup, an integer is always a bigint and a number always a float. */
export type SourceValue = string | number | bigint | boolean | Uint8Array | TypedValue;

/** A row of a view: a value, or null, for each of `View.columns`. */
export type SourceRow = readonly (SourceValue | null)[];

const HEX = /^(?:[0-9A-F]{2})*$/;
const INTEGER = /^-?\d{1,19}$/;
const TEMPORAL_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^\d{4}-\d\d-\d\d$/, `${XSD}date`],
  [/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/, `${XSD}dateTime`],
  [/^\d\d:\d\d:\d\d/, `${XSD}time`],
  [/^-?P[\dT]/, `${XSD}duration`],
];

export function isTyped(value: SourceValue): value is TypedValue {
  return typeof value === 'object' && 'term' in value;
}

/** The literal that a value is by its own type. */
export function naturalTerm(value: SourceValue): Term {
  if (typeof value === 'string') return textTerm(value);
  if (typeof value === 'boolean') return booleanTerm(value);
  if (typeof value !== 'object') return numberTerm(value);
  return isTyped(value) ? value.term : typedTerm(Buffer.from(value).toString('hex').toUpperCase(), `${XSD}hexBinary`);
}

/** The text that stands for a value inside a template. */
export function spellingOfValue(value: SourceValue): string {
  return typeof value === 'string' ? value : lexicalOf(naturalTerm(value));
}

/** Every value whose spelling is this text. */
export function valuesSpelled(text: string): SourceValue[] {
  const values: SourceValue[] = [text];
  if (canonicalNumeral(text) === text) values.push(...numbersEqualTo(text));
  else if (text === 'true' || text === 'false') values.push(text === 'true');
  else if (/^(?:-?INF|NaN)$/.test(text)) values.push(Number(text.replace('INF', 'Infinity')));
  else {
    const type = TEMPORAL_TYPES.find(([pattern]) => pattern.test(text))?.[1];
    const term = type && typedTerm(text, type);
    if (term && lexicalOf(term) === text) values.push({ term });
  }
  if (HEX.test(text)) values.push(Buffer.from(text, 'hex'));
  return values;
}

/** Every value whose natural term is this literal. */
export function valuesOf(literal: Term): SourceValue[] {
  if (isText(literal)) return [lexicalOf(literal)];
  if (isNumber(literal)) return numbersEqualTo(literal);
  const values = valuesSpelled(lexicalOf(literal)).filter((value) => naturalTerm(value) === literal);
  return values.length ? values : [{ term: literal }];
}

/** Databases compare integers and floats by value, so where both are exact the integer stands for both. */
function numbersEqualTo(numeral: Term): SourceValue[] {
  const float = Number(numeral);
  const integer = INTEGER.test(numeral) ? BigInt(numeral) : undefined;
  if (integer !== undefined && Number.isSafeInteger(float)) return [integer];
  const values: SourceValue[] = [];
  if (integer !== undefined && BigInt.asIntN(64, integer) === integer) values.push(integer);
  if (numberTerm(float) === numeral) values.push(float);
  return values.length ? values : [{ term: numeral }];
}
