import {
  XSD_STRING,
  badInput,
  canonicalNumeral,
  didYouMean,
  iriOf,
  isLiteral,
  isName,
  isText,
  isUnknown,
  languageTerm,
  lexicalOf,
  nameTerm,
  textTerm,
  typedTerm,
  unknownTerm,
  type Prefixes,
  type Term,
} from '../../logic/index.js';
import { datatypeCast, languageCast, type Cast } from './cast.js';
import {
  decodeParts,
  encodeForIri,
  isUnambiguous,
  parsePattern,
  skeletonOf,
  splitIri,
  splitText,
  type TextPattern,
} from './pattern.js';
import { naturalTerm, spellingOfValue, valuesOf, valuesSpelled, type SourceValue } from './source-value.js';

/** Makes one term from the columns of a row, and tells which values can make a given term. */
export interface Template {
  readonly columns: readonly string[];
  /** The same for templates that differ only in the names of their columns. */
  readonly shape: string;
  /** Whether different values of one type always give different terms. */
  readonly lossless: boolean;
  /** What all its terms have in common; by default, that they are literals. */
  readonly outline?: Outline;
  /** The name after `as`, until the connector has put that reading in place. */
  readonly reading?: string | undefined;
  /** Takes a value for each of `columns`. */
  render(values: readonly SourceValue[]): Term;
  /** All the rows of values that give the term, and maybe others; undefined if they are too many to list. */
  candidates(term: Term): SourceValue[][] | undefined;
}

interface Outline {
  readonly kind: 'name' | 'unknown';
  /** How the IRI or label starts and ends. */
  readonly start: string;
  readonly end: string;
  readonly skeleton?: string;
}

/** What a template needs of its view. */
export interface TemplateContext {
  /** What the query calls a column. */
  column(written: string): string;
  /** The error for a row that gives no term. */
  refusal(reason: string): Error;
}

const NO_VIEW: TemplateContext = { column: (written) => written, refusal: (reason) => badInput(reason) };

/** Another way to take the values of a column as terms than by their own type. */
export interface Reading {
  term(value: SourceValue): Term;
  /** At least the values that give the term. */
  values(term: Term): SourceValue[];
}

/** The shape of a bare `{Column}`. */
export const NATURAL_SHAPE = 'natural';

const LITERAL = /^(?:(\{(?:\\.|[^\\{}])+\})|"(.*)")(?:@([A-Za-z]+(?:-[A-Za-z\d]+)*)|\^\^(\S+))?$/su;
const CHECKED_IRI = /^iri\((\{(?:\\.|[^\\{}])+\})(?:,\s*(.+))?\)$/su;
const SCHEME = /^[a-z][a-z\d+.-]*:/i;
// eslint-disable-next-line no-control-regex -- no IRI holds these
const NOT_IN_IRI = /[\x00-\x20<>"{}|^`\\]/;
const READ_AS = /^(\{(?:\\.|[^\\{}])+\}) +as +(\w+)$/su;
const PREFIXED = /^([\p{L}][\p{L}\p{N}_.-]*)?:(.*)$/su;

export function parseTemplate(text: string, prefixes: Prefixes, context: TemplateContext = NO_VIEW): Template {
  const template = parse(text, prefixes, context);
  return { ...template, columns: template.columns.map(context.column) };
}

/** Whether no term can come from both. False where that is not plain. */
export function areDisjoint(a: Template, b: Template): boolean {
  const [fixed, other] = a.columns.length ? [b, a] : [a, b];
  if (!fixed.columns.length) return other.candidates(fixed.render([]))?.length === 0;
  const [x, y] = [a.outline, b.outline];
  if (!x || !y || x.kind !== y.kind) return x?.kind !== y?.kind;
  if (!x.start.startsWith(y.start) && !y.start.startsWith(x.start)) return true;
  if (!x.end.endsWith(y.end) && !y.end.endsWith(x.end)) return true;
  return x.skeleton !== undefined && y.skeleton !== undefined && x.skeleton !== y.skeleton;
}

function parse(text: string, prefixes: Prefixes, context: TemplateContext): Template {
  if (text.startsWith('_:')) return blankTemplate(parsePattern(text.slice(2)));
  const [, source, base] = CHECKED_IRI.exec(text) ?? [];
  if (source) return checkedIriTemplate(parsePattern(source), base && parseFixedIri(base, prefixes), context);
  const [, read, reading] = READ_AS.exec(text) ?? [];
  if (read) return { ...naturalTemplate(parsePattern(read).columns[0]!), reading };
  const [, column, quoted, language, type] = LITERAL.exec(text) ?? [];
  if (column === undefined && quoted === undefined) {
    const numeral = canonicalNumeral(text);
    if (numeral !== undefined || /^[a-z]\w*$/.test(text)) return constant(numeral ?? text);
    return iriTemplate(parseIri(text, prefixes));
  }
  const pattern = parsePattern(column ?? quoted!);
  if (column && !language && !type) return naturalTemplate(pattern.columns[0]!);
  const datatype = type ? parseFixedIri(type, prefixes) : XSD_STRING;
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

/** It counts as a natural template, of a column whose type is that of the reading. */
export function readWith(natural: Template, { term, values }: Reading): Template {
  return {
    ...natural,
    reading: undefined,
    render: (row) => term(row[0]!),
    candidates: (sought) => (isLiteral(sought) ? values(sought).map((value) => [value]) : []),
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
  if (local === undefined) throw badInput('expected {Column}, <iri>, prefix:name, _:label, "text", a name or a number');
  if (!Object.hasOwn(prefixes, prefix))
    throw badInput(`the prefix "${prefix}" is not declared.${didYouMean(prefix, Object.keys(prefixes))}`);
  const { pieces, columns } = parsePattern(local);
  return { pieces: pieces.with(0, prefixes[prefix]! + pieces[0]!), columns };
}

function parseFixedIri(text: string, prefixes: Prefixes): string {
  const { pieces, columns } = parseIri(text, prefixes);
  if (columns.length) throw badInput('a datatype or a base cannot come from a column');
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
  // `<{Column}>` reads a column that holds whole IRIs, so nothing is encoded.
  const isPlain = pieces.join('') === '' && columns.length === 1;
  const lossless = isUnambiguous(pattern);
  const splits = (iri: string): string[][] | undefined =>
    isPlain ? [[iri]] : lossless ? splitIri(pattern, iri) : splitText(pattern, iri)?.flatMap(decodeParts);
  return {
    columns,
    shape: JSON.stringify(pieces),
    lossless,
    outline: {
      kind: 'name',
      start: pieces[0]!,
      end: pieces.at(-1)!,
      ...(!isPlain && { skeleton: skeletonOf(pattern) }),
    },
    render: (values) => nameTerm(fill(pattern, values, isPlain ? undefined : encodeForIri)),
    candidates(term: Term): SourceValue[][] | undefined {
      const found = isName(term) ? splits(iriOf(term)) : [];
      return found && valuesFilling(found);
    },
  };
}

/** R2RML's IRI from a column: a value without a scheme is put after the base, and one that gives no IRI is an error. */
function checkedIriTemplate(pattern: TextPattern, base: string | undefined, { refusal }: TemplateContext): Template {
  const plain = iriTemplate(pattern);
  return {
    ...plain,
    ...(base && { shape: JSON.stringify(['iri', { base }]), lossless: false }),
    render(values: readonly SourceValue[]): Term {
      const text = spellingOfValue(values[0]!);
      const iri = SCHEME.test(text) ? text : (base ?? '') + text;
      const unfit = NOT_IN_IRI.exec(iri)?.[0];
      if (unfit === undefined) return nameTerm(iri);
      throw refusal(`a value of the column "${pattern.columns[0]}" is no IRI: it holds ${JSON.stringify(unfit)}`);
    },
    candidates(term: Term): SourceValue[][] {
      const iri = iriOf(term);
      if (!isName(term) || (base && !SCHEME.test(iri)) || NOT_IN_IRI.test(iri)) return [];
      const rest = base && iri.startsWith(base) ? iri.slice(base.length) : undefined;
      return valuesFilling(rest === undefined || SCHEME.test(rest) ? [[iri]] : [[iri], [rest]]);
    },
  };
}

/** An unknown whose id spells the text, so that equal texts give the same one and it leads back to its row. */
function blankTemplate(pattern: TextPattern): Template {
  const { pieces, columns } = pattern;
  const prefix = unknownTerm('v_');
  const termOf = (text: string): Term => prefix + text.replace(/\W/g, (char) => `-${char.charCodeAt(0).toString(16)}-`);
  if (!columns.length) return constant(termOf(pieces[0]!));
  return {
    columns,
    shape: JSON.stringify(['_:', { pieces }]),
    lossless: columns.length === 1,
    outline: { kind: 'unknown', start: pieces[0]!, end: pieces.at(-1)! },
    render: (values) => termOf(fill(pattern, values)),
    candidates(term: Term): SourceValue[][] | undefined {
      const text = term
        .slice(prefix.length)
        .replace(/-([\da-f]{1,4})-/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
      const found = isUnknown(term) && termOf(text) === term ? splitText(pattern, text) : [];
      return found && valuesFilling(found);
    },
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
