import {
  FALSE,
  call,
  isJsonList,
  isNumber,
  isText,
  jsonOf,
  lexicalOf,
  plainJson,
  plainValue,
  textTerm,
  typedTerm,
  type Expression,
  type Json,
  type Term,
} from '../../../logic/index.js';
import { JSON_VALUE, enumScalar, oneOf, temporal, type Comparison, type Scalar } from './scalars.js';

// The scalars for those types of databases that do not compare as their text does.

const DURATION = temporal('KbDuration', 'duration');

export const DOCUMENT: Scalar = {
  name: 'KbDocument',
  read(term) {
    const json = jsonOf(term);
    return json === undefined ? undefined : plainJson(json);
  },
  write: (input) => textTerm(JSON.stringify(input)),
  among: (variable, inputs) => [oneOf(variable, inputs.map(DOCUMENT.write))],
  isUnordered: true,
};

export const SOURCE_SCALARS: readonly Scalar[] = [
  temporal('KbTime', 'time'),
  DOCUMENT,
  {
    ...DURATION,
    // A month is as long as 30 days, and yet another term.
    among(variable: Expression, inputs: readonly unknown[]): Expression[] {
      const terms = inputs.map(DURATION.write);
      const tests = terms.map((term) => [call('>=', variable, term), call('<=', variable, term)]);
      return tests.length === 1 ? tests[0]! : [call('or', FALSE, ...tests.map((both) => call('and', ...both)))];
    },
  },
  temporal('KbBytes', 'hexBinary'),
  { name: 'KbUnordered', read: plainValue, write: JSON_VALUE.write, among: JSON_VALUE.among, isUnordered: true },
  {
    name: 'KbOpaque',
    read: plainValue,
    write: JSON_VALUE.write,
    among: JSON_VALUE.among,
    isUnordered: true,
    isOpaque: true,
  },
];

/** Text that is shown as it is stored, and compared and sorted in lower case. */
export function caseless(scalar: Scalar): Scalar {
  const lower = (variable: Expression): Expression => call('lcase', variable);
  const term = (input: unknown): Term => textTerm((input as string).toLowerCase());
  return {
    ...scalar,
    among: (variable, inputs) => [oneOf(lower(variable), inputs.map(term))],
    compare: (operator, variable, input) => call(operator, lower(variable), term(input)),
    isCaseless: true,
    sortKey: lower,
  };
}

/** An enum whose values stand for the given texts. If `isOrdered`, they compare and sort as they are listed. */
export function mappedEnum(name: string, texts: ReadonlyMap<string, string>, isOrdered: boolean): Scalar {
  const [values, plain] = [[...texts.keys()], enumScalar(name, [...texts.values()])];
  const valueOf = new Map([...texts].map(([value, text]) => [text, value]));
  const textOf = (input: unknown): string => texts.get(input as string)!;
  const scalar: Scalar = {
    name,
    read: (term) => valueOf.get(plain.read(term) as string),
    write: (input) => plain.write(textOf(input)),
    among: (variable, inputs) => plain.among(variable, inputs.map(textOf)),
  };
  if (!isOrdered) return scalar;
  return {
    ...scalar,
    compare(operator: Comparison, variable: Expression, input: unknown): Expression {
      const place = values.indexOf(input as string);
      const [start, end] = operator[0] === '<' ? [0, place + operator.length - 1] : [place + 2 - operator.length];
      return scalar.among(variable, values.slice(start, end))[0]!;
    },
    sortKey: (variable) => call('position', variable, ...values.map(scalar.write)),
    readSortKey: (term) => (isNumber(term) ? values[Number(term)] : undefined),
  };
}

/** A list that is one value, the text of a JSON list, and so keeps its order, its repeats and its nulls. */
export function orderedList(item: Scalar): Scalar {
  const readItem = (json: Json): unknown => {
    if (typeof json !== 'string') return json === null ? null : undefined;
    return item.read(item.datatype && isText(json) ? typedTerm(lexicalOf(json), item.datatype) : json);
  };
  const writeItem = (input: unknown): string => {
    const term = input === null ? 'null' : item.write(input);
    return term.startsWith('"') ? JSON.stringify(lexicalOf(term)) : term;
  };
  const list: Scalar = {
    name: `[${item.name}]`,
    read(term) {
      const json = jsonOf(term);
      const items = isJsonList(json) ? json.map(readItem) : undefined;
      return items?.includes(undefined) ? undefined : items;
    },
    write: (input) => textTerm(`[${(input as unknown[]).map(writeItem).join()}]`),
    among: (variable, inputs) => [oneOf(variable, inputs.map(list.write))],
    isUnordered: true,
    item,
  };
  return list;
}
