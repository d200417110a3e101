import {
  FALSE,
  TRUE,
  XSD,
  iriOf,
  isLiteral,
  isName,
  isNumber,
  isTagged,
  isText,
  lexicalOf,
  untagged,
  type Term,
} from '../../../logic/index.js';
import { isTyped, naturalTerm, type SourceValue } from '../source-value.js';
import { NATURAL_SHAPE, type Template } from '../template.js';
import { ALWAYS, NEVER, type Domain, type NativeType, type TermFamily } from './catalog.js';
import { allOf, anyOf, notNull } from './connectives.js';
import type { Marks, Operand, Syntax, TemplateValue } from './select.js';

export type Comparison = '<' | '<=' | '>' | '>=' | '=';

/** What conditions are written with. */
export interface Writing {
  readonly syntax: Syntax;
  readonly marks: Marks;
}

const DAY_MS = 86_400_000;

export function familyOf(term: Term): TermFamily | undefined {
  if (isNumber(term)) return 'number';
  if (isText(term) || isTagged(term)) return 'text';
  if (term === TRUE || term === FALSE) return 'boolean';
  return (['date', 'dateTime', 'time', 'duration'] as const).find((type) => term.endsWith(`^^<${XSD}${type}>`));
}

/** Columns that stand in like templates can be joined natively if this is the same for both. */
export function familyUnder({ shape }: Template, type: NativeType): string | undefined {
  return shape === NATURAL_SHAPE ? type.family : type.spellingFamily;
}

/** Whether rows give the same term just when `identitiesOf` are equal. */
export function isFaithful({ template, operands }: TemplateValue): boolean {
  return template.lossless && operands.every(({ type }) => type.domain && familyUnder(template, type) !== undefined);
}

export function identitiesOf({ operands }: TemplateValue): string[] {
  return operands.map(({ text, type }) => type.domain!.identity(text));
}

export function isBound({ operands, isOptional }: TemplateValue): string {
  return isOptional ? allOf(operands.map(({ text }) => notNull(text))) : ALWAYS;
}

/** From values that pass for a whole IRI too. */
export function sampleOf(template: Template): Term {
  return template.render(template.columns.map(() => 'a:a'));
}

/** Whether its terms are names or unknowns. */
export function makesNoLiterals(template: Template): boolean {
  return template.columns.length > 0 && !isLiteral(sampleOf(template));
}

/** The one column of a value whose term is the literal that the column holds. */
export function naturalOf({ template, operands }: TemplateValue): { text: string; domain: Domain } | undefined {
  const domain = template.shape === NATURAL_SHAPE ? operands[0]!.type.domain : undefined;
  return domain && { text: operands[0]!.text, domain };
}

/** The rows of values that give one of the terms; undefined if they cannot be listed or looked for. */
export function valuesGiving(
  { template, operands }: TemplateValue,
  terms: readonly Term[],
): SourceValue[][] | undefined {
  if (operands.some(({ type }) => type.unsearchable)) return undefined;
  const rows: SourceValue[][] = [];
  for (const term of terms) {
    const candidates = template.candidates(term);
    if (!candidates) return undefined;
    for (const row of candidates)
      if (row.every((value, i) => operands[i]!.type.accepts(value)) && template.render(row) === term) rows.push(row);
  }
  return rows;
}

/** That the value is one of the terms. `isExact` is false if it may hold of others too. */
export function oneOf(
  value: TemplateValue,
  terms: readonly Term[],
  { syntax, marks }: Writing,
): { text: string; isExact: boolean } {
  const rows = valuesGiving(value, terms);
  if (!rows) return { text: ALWAYS, isExact: false };
  if (!rows.length) return { text: NEVER, isExact: true };
  const { operands } = value;
  const among = (columns: readonly Operand[]): string => marks.mark(({ bind }) => syntax.among(columns, rows, bind));
  const loose = among(operands);
  // A database rounds a moment that is finer than its own.
  const isTooFine = (one: SourceValue): boolean => isTyped(one) && /:\d\d\.\d{7}/.test(one.term);
  if (
    !operands.every(({ type }) => type.domain) ||
    !syntax.isAmongExact(operands, rows) ||
    rows.some((row) => row.some(isTooFine))
  )
    return { text: loose, isExact: false };
  const identities = identitiesOf(value);
  if (identities.every((identity, i) => identity === operands[i]!.text)) return { text: loose, isExact: true };
  // The first can use an index in the column's own collation, and the second tells the terms apart.
  const strict = operands.map(({ type }, i) => ({
    text: identities[i]!,
    type: { ...type, name: type.domain!.identityType ?? '' },
  }));
  return { text: allOf([loose, among(strict)]), isExact: true };
}

/** That two values of one shape are the same term; undefined if the database cannot tell. */
export function sameTerm(a: TemplateValue, b: TemplateValue): string[] | undefined {
  if (a.template.shape !== b.template.shape) return undefined;
  if (a.template.lossless && a.operands.every(({ text }, i) => text === b.operands[i]!.text)) return [];
  const families = ({ template, operands }: TemplateValue): string =>
    operands.map(({ type }) => `${familyUnder(template, type)} ${type.spellingFamily}`).join('\n');
  if (a.operands.some(({ type }) => type.unjoinable)) return undefined;
  if (!isFaithful(a) || !isFaithful(b) || families(a) !== families(b)) return undefined;
  const [left, right] = [identitiesOf(a), identitiesOf(b)];
  return a.operands.flatMap(({ text }, i) => [
    ...new Set([`${text} = ${b.operands[i]!.text}`, `${left[i]} = ${right[i]}`]),
  ]);
}

/** That the value compares so with the constant; undefined if the database cannot tell. */
export function compared(
  value: TemplateValue,
  operator: Comparison,
  term: Term,
  { marks }: Writing,
): string | undefined {
  const family = familyOf(term);
  if (family && makesNoLiterals(value.template)) return NEVER;
  const natural = naturalOf(value);
  if (family && natural?.domain.compare)
    return natural.domain.compare(natural.text, operator, untagged(term), marks.bind);
  const within = family && natural?.domain.within(natural.text, family);
  if (!natural || within === undefined || within === NEVER) return within;
  const { text, domain } = natural;
  const bound = domain.bound?.(untagged(term), marks.bind);
  return bound === undefined ? undefined : allOf([`${domain.sortable!(text)} ${operator} ${bound}`, within]);
}

/** For text that is cast to a date: a range of days that holds all the rows that compare so, whatever their zones. */
export function roughlyCompared(value: TemplateValue, operator: Comparison, term: Term, { marks }: Writing): string {
  const { template, operands } = value;
  const [family, domain] = [familyOf(term), operands[0]?.type.domain];
  if (operands.length !== 1 || !domain?.bound || (family !== 'date' && family !== 'dateTime')) return ALWAYS;
  const { text } = operands[0]!;
  const isCast = template.shape === JSON.stringify([[], XSD + family]);
  if (!isCast || [NEVER, undefined].includes(domain.within(text, 'text')) || domain.within(text, family) !== NEVER)
    return ALWAYS;
  const side = (relation: '>=' | '<', days: number): string => {
    const day = new Date(Date.parse(lexicalOf(term).slice(0, 10)) + days * DAY_MS).toJSON()?.slice(0, 10);
    const bound = /^\d{4}-/.test(day ?? '') ? domain.bound!(JSON.stringify(day), marks.bind) : undefined;
    return bound === undefined ? ALWAYS : `${domain.sortable!(text)} ${relation} ${bound}`;
  };
  return allOf([operator[0] === '<' ? ALWAYS : side('>=', -2), operator[0] === '>' ? ALWAYS : side('<', 3)]);
}

/** Whether the database can sort the value by its operands as terms, or as ids, are sorted. */
export function isSortable(value: TemplateValue, asId: boolean): boolean {
  if (!value.operands.every(({ type }) => type.domain?.sortable)) return false;
  return value.template.shape === NATURAL_SHAPE || spellsInOrder(value, asId);
}

/** What the operands of a sortable value are compared with to compare with the term. */
export function boundsOf(value: TemplateValue, term: Term, { marks }: Writing): string[] | undefined {
  const terms = value.template.shape === NATURAL_SHAPE ? [term] : valuesGiving(value, [term])?.[0]?.map(naturalTerm);
  const bounds = terms?.map((one, i) => value.operands[i]!.type.domain!.bound?.(one, marks.bind));
  return bounds?.includes(undefined) ? undefined : (bounds as string[] | undefined);
}

/** Names sort as their columns do if each fills a whole segment with a number, or with text of one length. */
function spellsInOrder({ template, operands }: TemplateValue, asId: boolean): boolean {
  const orders = operands.map(({ type }) => type.domain!.spelledInOrder);
  if (
    !template.columns.length ||
    !isName(sampleOf(template)) ||
    !orders.every((order) => order === 'fixed' || (order && asId))
  )
    return false;
  const pieces = iriOf(template.render(operands.map(() => '\uE000'))).split(/\uE000|%EE%80%80/);
  return (
    pieces.length === operands.length + 1 &&
    pieces.every(
      (piece, i) =>
        (i === operands.length || piece.endsWith('/')) && (i === 0 || piece === '' || piece.startsWith('/')),
    )
  );
}

/** A keyset filter, led by a range on the first key that an index can seek to. */
export function sortsAfter(
  keys: readonly { text: string; descending: boolean; isNullable: boolean; bound: string | null }[],
  keepsEqual: boolean,
): string {
  const [key, ...rest] = keys;
  if (!key) return keepsEqual ? ALWAYS : NEVER;
  const { text, descending, isNullable, bound } = key;
  const isNull = isNullable ? `${text} IS NULL` : NEVER;
  if (bound === null) return anyOf([descending ? NEVER : notNull(text), allOf([isNull, sortsAfter(rest, keepsEqual)])]);
  const beyond = `${text} ${descending ? '<' : '>'}`;
  const valued = rest.length
    ? allOf([`${beyond}= ${bound}`, anyOf([`${beyond} ${bound}`, sortsAfter(rest, keepsEqual)])])
    : `${beyond}${keepsEqual ? '=' : ''} ${bound}`;
  return descending ? anyOf([valued, isNull]) : valued;
}
