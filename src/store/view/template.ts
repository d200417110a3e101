import {
  XSD_STRING,
  badInput,
  canonicalNumeral,
  didYouMean,
  iriOf,
  isLiteral,
  isName,
  isText,
  languageTerm,
  lexicalOf,
  nameTerm,
  textTerm,
  typedTerm,
  type Prefixes,
  type Term,
} from '../../logic/index.js';
import { datatypeCast, languageCast, type Cast } from './cast.js';
import { assertUnambiguous, encodeForIri, parsePattern, splitIri, splitText, type TextPattern } from './pattern.js';
import { naturalTerm, spellingOfValue, valuesOf, valuesSpelled, type SourceValue } from './source-value.js';

/** Makes one term from the columns of a row, and tells which values can make a given term. */
export interface Template {
  readonly columns: readonly string[];
  /** The same for templates that differ only in the names of their columns. */
  readonly shape: string;
  /** Whether different values of one type always give different terms. */
  readonly lossless: boolean;
  /** Takes a value for each of `columns`. */
  render(values: readonly SourceValue[]): Term;
  /** All the rows of values that give the term, and maybe others; undefined if they are too many to list. */
  candidates(term: Term): SourceValue[][] | undefined;
}

/** The shape of a bare `{Column}`. */
export const NATURAL_SHAPE = 'natural';

const LITERAL = /^(?:(\{(?:\\.|[^\\{}])+\})|"(.*)")(?:@([A-Za-z]+(?:-[A-Za-z\d]+)*)|\^\^(\S+))?$/su;
const PREFIXED = /^([\p{L}][\p{L}\p{N}_.-]*)?:(.*)$/su;

export function parseTemplate(text: string, prefixes: Prefixes): Template {
  const [, column, quoted, language, type] = LITERAL.exec(text) ?? [];
  if (column === undefined && quoted === undefined) {
    const numeral = canonicalNumeral(text);
    if (numeral !== undefined || /^[a-z]\w*$/.test(text)) return constant(numeral ?? text);
    return iriTemplate(parseIri(text, prefixes));
  }
  const pattern = parsePattern(column ?? quoted!);
  if (column && !language && !type) return naturalTemplate(pattern.columns[0]!);
  const datatype = type ? parseDatatype(type, prefixes) : XSD_STRING;
  if (!pattern.columns.length)
    return constant(language ? languageTerm(pattern.pieces[0]!, language) : typedTerm(pattern.pieces[0]!, datatype));
  const cast = language ? languageCast(language) : datatypeCast(datatype);
  const shape = JSON.stringify([column ? [] : pattern.pieces, language?.toLowerCase() ?? datatype]);
  return column ? castTemplate(pattern, cast, shape) : textTemplate(pattern, cast, shape);
}

export function naturalTemplate(column: string): Template {
  return {
    columns: [column],
    shape: NATURAL_SHAPE,
    lossless: true,
    render: (values) => naturalTerm(values[0]!),
    candidates: (term) => (isLiteral(term) ? valuesOf(term).map((value) => [value]) : []),
  };
}

/** Every way to pick one item from each list. */
export function product<T>(lists: readonly (readonly T[])[]): T[][] {
  let picks: T[][] = [[]];
  for (const list of lists) {
    const longer: T[][] = [];
    for (const pick of picks) for (const item of list) longer.push([...pick, item]);
    picks = longer;
  }
  return picks;
}

function parseIri(text: string, prefixes: Prefixes): TextPattern {
  if (text.startsWith('<') && text.endsWith('>')) return parsePattern(text.slice(1, -1));
  const [, prefix = '', local] = PREFIXED.exec(text) ?? [];
  if (local === undefined) throw badInput('expected {Column}, <iri>, prefix:name, "text", a name or a number');
  if (!Object.hasOwn(prefixes, prefix))
    throw badInput(`the prefix "${prefix}" is not declared.${didYouMean(prefix, Object.keys(prefixes))}`);
  const { pieces, columns } = parsePattern(local);
  return { pieces: pieces.with(0, prefixes[prefix]! + pieces[0]!), columns };
}

function parseDatatype(text: string, prefixes: Prefixes): string {
  const { pieces, columns } = parseIri(text, prefixes);
  if (columns.length) throw badInput('a datatype cannot come from a column');
  return pieces[0]!;
}

function constant(term: Term): Template {
  return {
    columns: [],
    shape: term,
    lossless: true,
    render: () => term,
    candidates: (other) => (other === term ? [[]] : []),
  };
}

function fill({ pieces }: TextPattern, values: readonly SourceValue[], encode?: (text: string) => string): string {
  let text = pieces[0]!;
  for (let i = 0; i < values.length; i++) {
    const spelling = spellingOfValue(values[i]!);
    text += (encode ? encode(spelling) : spelling) + pieces[i + 1]!;
  }
  return text;
}

function valuesFilling(splits: readonly string[][]): SourceValue[][] {
  return splits.length === 1
    ? product(splits[0]!.map(valuesSpelled))
    : splits.flatMap((parts) => product(parts.map(valuesSpelled)));
}

function iriTemplate(pattern: TextPattern): Template {
  const { pieces, columns } = pattern;
  if (!columns.length) return constant(nameTerm(pieces[0]!));
  assertUnambiguous(pattern);
  // `<{Column}>` reads a column that holds whole IRIs, so nothing is encoded.
  const whole = pieces.join('') === '';
  return {
    columns,
    shape: JSON.stringify(pieces),
    lossless: true,
    render: (values) => nameTerm(fill(pattern, values, whole ? undefined : encodeForIri)),
    candidates: (term) => (isName(term) ? valuesFilling(whole ? [[iriOf(term)]] : splitIri(pattern, iriOf(term))) : []),
  };
}

/** A value that the cast cannot read stays what it is, so that nothing is lost. */
function castTemplate({ columns }: TextPattern, cast: Cast, shape: string): Template {
  const render = (values: readonly SourceValue[]): Term =>
    cast.read(spellingOfValue(values[0]!)) ?? naturalTerm(values[0]!);
  return {
    columns,
    shape,
    lossless: cast.lossless,
    render,
    candidates(term: Term): SourceValue[][] | undefined {
      if (!isLiteral(term)) return [];
      const uncast = valuesOf(term).filter((value) => cast.read(spellingOfValue(value)) === undefined);
      return [...cast.spellings(term).flatMap(valuesSpelled), ...uncast].map((value) => [value]);
    },
  };
}

function textTemplate(pattern: TextPattern, cast: Cast, shape: string): Template {
  return {
    columns: pattern.columns,
    shape,
    lossless: cast.lossless && pattern.columns.length === 1,
    render(values: readonly SourceValue[]): Term {
      const text = fill(pattern, values);
      return cast.read(text) ?? textTerm(text);
    },
    candidates(term: Term): SourceValue[][] | undefined {
      const texts = new Set([...cast.spellings(term), ...(isText(term) ? [lexicalOf(term)] : [])]);
      const splits = [...texts].map((text) => splitText(pattern, text));
      return splits.includes(undefined) ? undefined : valuesFilling((splits as string[][][]).flat());
    },
  };
}
