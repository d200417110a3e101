import { parseTerm } from '../../../formats/index.js';
import {
  FALSE,
  TRUE,
  XSD,
  badInput,
  booleanTerm,
  call,
  canonicalNumeral,
  compareTerms,
  iriOf,
  isName,
  isNumber,
  isTagged,
  isText,
  languageTerm,
  lexicalOf,
  nameTerm,
  numberTerm,
  plainValue,
  textTerm,
  typedTerm,
  untagged,
  withoutLanguage,
  type Expression,
  type Prefixes,
  type Term,
} from '../../../logic/index.js';
import { naturalTerm, valuesSpelled } from '../../../store/view/index.js';
import { idOf, newTerm, termsWithId } from './ids.js';

export type Comparison = '<' | '<=' | '>' | '>=';

/** How the values of one GraphQL scalar or enum stand for terms. */
export interface Scalar {
  readonly name: string;
  /** The value to show; undefined if the term is not of this type. */
  read(term: Term): unknown;
  /** The term to store for an input value. */
  write(input: unknown): Term;
  /** Conditions that all hold when the variable equals one of the input values. */
  among(variable: Expression, inputs: readonly unknown[]): Expression[];
  /** Absent where values have no order. */
  compare?(operator: Comparison, variable: Expression, input: unknown): Expression;
  /** What `contains` and `startsWith` look at. Absent where they do not apply. */
  text?(variable: Expression): Expression;
  /** Whether a language tag is dropped before values are shown, sorted or grouped. */
  readonly dropsLanguage?: boolean;
  /** The one language that a String field is declared in; `""` for none. */
  readonly language?: string;
  /** What its values are sorted by, if not by themselves, and how the least or greatest of that is shown. */
  sortKey?(variable: Expression): Expression;
  readSortKey?(term: Term): unknown;
  /** Whether it cannot be sorted or grouped by, and whether it cannot even be tested for equality. */
  readonly isUnordered?: boolean;
  readonly isOpaque?: boolean;
  /** Whether `contains` and `startsWith` ignore case. */
  readonly isCaseless?: boolean;
  /** For a list that is one value. */
  readonly item?: Scalar;
  /** Of its terms, where JSON has them as strings. */
  readonly datatype?: string;
  /** The types of sums and averages; absent for what is no number. */
  readonly totals?: { readonly sum: Scalar; readonly avg: Scalar };
}

export function oneOf(subject: Expression, terms: readonly Term[]): Expression {
  return terms.length ? { operator: 'in', args: [subject, ...new Set(terms)] } : FALSE;
}

/** A scalar in which each value is one term, so that an equality is a key lookup. */
function exact(name: string, read: Scalar['read'], write: Scalar['write']): Scalar {
  return {
    name,
    read,
    write,
    among: (variable, inputs) => [oneOf(variable, inputs.map(write))],
    compare: (operator, variable, input) => call(operator, variable, write(input)),
  };
}

export function temporal(name: string, type: string): Scalar {
  const suffix = `^^<${XSD}${type}>`;
  const read: Scalar['read'] = (term) => (term.endsWith(suffix) ? lexicalOf(term) : undefined);
  return { ...exact(name, read, (input) => typedTerm(input as string, XSD + type)), datatype: XSD + type };
}

function textOfAny(variable: Expression): Expression {
  return call('str', variable);
}

const fromNumber = (input: unknown): Term => numberTerm(input as number);
const fromNumeral = (input: unknown): Term => canonicalNumeral(input as string)!;

const FLOAT: Scalar = {
  ...exact('Float', (term) => (isNumber(term) && Number.isFinite(+term) ? +term : undefined), fromNumber),
  get totals(): Scalar['totals'] {
    return { sum: FLOAT, avg: FLOAT };
  },
};

const INT: Scalar = {
  ...exact('Int', (term) => (isNumber(term) && String(+term | 0) === term ? +term : undefined), fromNumber),
  totals: { sum: FLOAT, avg: FLOAT },
};

const DECIMAL: Scalar = {
  ...exact('KbDecimal', (term) => (isNumber(term) ? term : undefined), fromNumeral),
  get totals(): Scalar['totals'] {
    return { sum: DECIMAL, avg: DECIMAL };
  },
};

const BIG_INT: Scalar = {
  ...exact('KbBigInt', (term) => (/^-?\d+$/.test(term) ? term : undefined), fromNumeral),
  get totals(): Scalar['totals'] {
    return { sum: BIG_INT, avg: DECIMAL };
  },
};

const BOOLEAN: Scalar = {
  name: 'Boolean',
  read: (term) => (term === TRUE ? true : term === FALSE ? false : undefined),
  write: (input) => booleanTerm(input as boolean),
  among: (variable, inputs) => [oneOf(variable, inputs.map(BOOLEAN.write))],
};

export const ID: Scalar = {
  name: 'ID',
  read: idOf,
  write: (input) => newTerm(input as string),
  among: (variable, inputs) => [oneOf(variable, (inputs as string[]).flatMap(termsWithId))],
  compare(operator: Comparison, variable: Expression, input: unknown): Expression {
    const byText = call(operator, textOfAny(variable), textTerm(input as string));
    const number = canonicalNumeral(input as string);
    if (number === undefined) return byText;
    return call('if', call('isnumeric', variable), call(operator, variable, number), byText);
  },
  text: textOfAny,
};

function jsonTerm(input: unknown): Term {
  if (typeof input === 'string') return textTerm(input);
  if (typeof input === 'number') return numberTerm(input);
  if (typeof input === 'boolean') return booleanTerm(input);
  throw badInput('A KbJSON field holds a string, a number or a boolean, and no list or object');
}

function termsShownAs(input: unknown): Term[] {
  return typeof input === 'string'
    ? [...termsWithId(input), ...valuesSpelled(input).map(naturalTerm)].filter((term) => plainValue(term) === input)
    : [jsonTerm(input)];
}

export const JSON_VALUE: Scalar = {
  ...exact('KbJSON', plainValue, jsonTerm),
  among: (variable, inputs) => [oneOf(variable, inputs.flatMap(termsShownAs))],
  text: textOfAny,
};

export const ANY_STRING: Scalar = {
  ...exact(
    'String',
    (term) => (isText(term) || isTagged(term) ? lexicalOf(term) : undefined),
    (input) => textTerm(input as string),
  ),
  // The language is not known, so no key can be looked up. A range holds in every language, and views can use it.
  among(variable: Expression, inputs: readonly unknown[]): Expression[] {
    const texts = (inputs as string[]).map(textTerm).sort(compareTerms);
    if (!texts.length) return [FALSE];
    const range = [call('>=', variable, texts[0]!), call('<=', variable, texts.at(-1)!)];
    return texts.length === 1 ? range : [...range, oneOf(withoutLanguage(variable), texts)];
  },
  text: (variable) => variable,
  dropsLanguage: true,
};

/** Text in one language, or with `""` text that has none. */
export function stringIn(language: string): Scalar {
  const read: Scalar['read'] = language
    ? ANY_STRING.read
    : (term): unknown => (isText(term) ? lexicalOf(term) : undefined);
  const write = (input: unknown): Term =>
    language ? languageTerm(input as string, language) : textTerm(input as string);
  return { ...exact('String', read, write), text: (variable) => variable, language };
}

/** An enum's value is the text, or the name, with its spelling. */
export function enumScalar(name: string, values: readonly string[]): Scalar {
  const known = new Set(values);
  return {
    name,
    read(term: Term): unknown {
      const spelling = isText(term) ? lexicalOf(term) : isName(term) ? iriOf(term) : '';
      return known.has(spelling) ? spelling : undefined;
    },
    write: (input) => textTerm(input as string),
    among: (variable, inputs) => [
      oneOf(
        variable,
        (inputs as string[]).flatMap((input) => [textTerm(input), nameTerm(input)]),
      ),
    ],
  };
}

export function builtInScalars(prefixes: Prefixes): Map<string, Scalar> {
  const term = exact(
    'KbTerm',
    (term) => term,
    (input) => parseTerm(input as string, prefixes),
  );
  const all = [
    ...[ID, ANY_STRING, INT, FLOAT, BOOLEAN, BIG_INT, DECIMAL, JSON_VALUE],
    ...[temporal('KbDate', 'date'), temporal('KbDateTime', 'dateTime'), { ...term, text: textOfAny }],
  ];
  return new Map(all.map((scalar) => [scalar.name, scalar]));
}

/** The term that values of this scalar are told apart and sorted by. */
export function comparable(scalar: Scalar, term: Term): Term {
  return scalar.dropsLanguage ? untagged(term) : term;
}
