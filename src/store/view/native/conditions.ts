import {
  FALSE,
  TRUE,
  isTagged,
  isText,
  isVariable,
  lexicalOf,
  withLanguage,
  withoutLanguage,
  type Call,
  type Expression,
  type Term,
} from '../../../logic/index.js';
import { ALWAYS, NEVER } from './catalog.js';
import {
  compared,
  familyOf,
  isBound,
  makesNoLiterals,
  naturalOf,
  oneOf,
  roughlyCompared,
  sameTerm,
  sampleOf,
  type Comparison,
  type Writing,
} from './comparisons.js';
import { allOf, anyOf, negation, twoValued } from './connectives.js';
import { derivedValue, itemOf } from './derived.js';
import type { Bindings, TemplateValue, Value } from './select.js';

/**
 * An expression is true, false, or has no value. Each side is a native condition, or undefined if there is none.
 * `atLeast` holds wherever it is true, and perhaps elsewhere.
 */
export interface Truth {
  readonly whenTrue: string | undefined;
  readonly whenFalse: string | undefined;
  readonly atLeast?: string;
}

const UNKNOWN: Truth = { whenTrue: undefined, whenFalse: undefined };
const NO_VALUE: Truth = { whenTrue: NEVER, whenFalse: NEVER };
/** What the item of a list is bound to within `some`. No variable is spelled so. */
const ITEM_BINDING = '?#item';
const MIRRORED: Readonly<Record<string, Comparison>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };
const OPPOSITE: Readonly<Record<string, Comparison>> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' };

export function truthOf(expression: Expression, bindings: Bindings, writing: Writing): Truth {
  if (typeof expression === 'string') return truthOfValue(valueOf(expression, bindings), writing);
  const { operator, args } = expression;
  const inner = (): Truth[] => args.map((arg) => truthOf(arg, bindings, writing));
  switch (operator) {
    case 'and':
      return conjunction(asEqualities(args).map((arg) => truthOf(arg, bindings, writing)));
    case 'or':
      return disjunction(inner());
    case 'not':
      return opposite(inner()[0]!);
    case 'coalesce': {
      if (args.length !== 2 || args[1] !== FALSE) return UNKNOWN;
      const { whenTrue, atLeast } = inner()[0]!;
      return whenTrue === undefined ? { ...UNKNOWN, atLeast: atLeast ?? ALWAYS } : decided(whenTrue, ALWAYS);
    }
    case 'bound': {
      const value = valueOf(args[0]!, bindings, writing);
      if (value === undefined) return UNKNOWN;
      const test = value === null ? NEVER : value.kind === 'template' ? isBound(value) : ALWAYS;
      return { whenTrue: test, whenFalse: negation(test) };
    }
    case 'same':
    case '=':
    case 'in':
      return equality(expression, bindings, writing);
    case 'different':
    case '!=':
      return opposite(equality({ operator: operator === '!=' ? '=' : 'same', args }, bindings, writing));
    case '<':
    case '<=':
    case '>':
    case '>=':
      return comparison(expression, bindings, writing);
    case 'strstarts':
    case 'strends':
    case 'contains':
      return search(operator, args, bindings, writing);
    case 'some': {
      const list = valueOf(args[0]!, bindings);
      const items = itemOf(list, args[1]!);
      const test = items && truthOf(args[2]!, new Map(bindings).set(ITEM_BINDING, items.item), writing).whenTrue;
      return test === undefined ? UNKNOWN : decided(items!.some(test), isBound(list as TemplateValue));
    }
    default:
      return UNKNOWN;
  }
}

/** What an expression stands for: null if it is never bound, and undefined if the database cannot work it out. */
export function valueOf(expression: Expression, bindings: Bindings, writing?: Writing): Value | null | undefined {
  if (typeof expression === 'string')
    return isVariable(expression) ? (bindings.get(expression) ?? null) : { kind: 'constant', term: expression };
  if (expression.operator === 'item') return bindings.get(ITEM_BINDING);
  const derived =
    writing && expression.args[0] && derivedValue(expression, valueOf(expression.args[0], bindings), writing);
  if (derived) return derived;
  const tagged = withLanguage(expression);
  const inner = tagged || expression.args.length === 1 ? valueOf(tagged ?? expression.args[0]!, bindings) : undefined;
  if (inner?.kind !== 'template') return undefined;
  if (tagged) return languageOf(inner) ? undefined : inner;
  const natural = naturalOf(inner);
  return expression.operator === 'str' && natural?.domain.within(natural.text, 'text') === ALWAYS ? inner : undefined;
}

/** `V >= "a"` with `V <= "a"` asks for that text in any language, which an index finds faster as an equality. */
export function asEqualities(conditions: readonly Expression[]): Expression[] {
  const partner = (one: Expression, operator: string, other: string): boolean =>
    typeof one !== 'string' &&
    one.operator === operator &&
    typeof one.args[1] === 'string' &&
    isText(one.args[1]) &&
    conditions.some(
      (c) => typeof c !== 'string' && c.operator === other && c.args.every((arg, i) => arg === one.args[i]),
    );
  return conditions.flatMap((condition): Expression[] => {
    if (partner(condition, '<=', '>=')) return [];
    if (!partner(condition, '>=', '<=')) return [condition];
    const [subject, text] = (condition as Call).args;
    return [
      {
        operator: 'and',
        args: [
          { operator: 'strstarts', args: [subject!, '""'] },
          { operator: 'same', args: [withoutLanguage(subject!), text!] },
        ],
      },
    ];
  });
}

function opposite({ whenTrue, whenFalse }: Truth): Truth {
  return { whenTrue: whenFalse, whenFalse: whenTrue };
}

/** True under one condition, and else false wherever the other holds. */
function decided(whenTrue: string, hasValue: string): Truth {
  return { whenTrue, whenFalse: allOf([hasValue, negation(twoValued(whenTrue))]) };
}

function each(sides: readonly (string | undefined)[], combine: typeof allOf): string | undefined {
  return sides.includes(undefined) ? undefined : combine(sides as string[]);
}

export function atLeast(truth: Truth): string {
  return truth.whenTrue ?? truth.atLeast ?? ALWAYS;
}

function conjunction(parts: readonly Truth[]): Truth {
  const [trues, falses] = [parts.map((part) => part.whenTrue), parts.map((part) => part.whenFalse)];
  return { whenTrue: each(trues, allOf), whenFalse: each(falses, anyOf), atLeast: allOf(parts.map(atLeast)) };
}

function disjunction(parts: readonly Truth[]): Truth {
  return { ...opposite(conjunction(parts.map(opposite))), atLeast: anyOf(parts.map(atLeast)) };
}

function truthOfValue(value: Value | null | undefined, writing: Writing): Truth {
  if (!value) return value === null ? NO_VALUE : UNKNOWN;
  if (value.kind === 'test') return { whenTrue: value.text, whenFalse: negation(value.text) };
  if (value.kind === 'constant')
    return value.term === TRUE || value.term === FALSE
      ? decided(value.term === TRUE ? ALWAYS : NEVER, ALWAYS)
      : UNKNOWN;
  const natural = naturalOf(value);
  if (natural?.domain.within(natural.text, 'boolean') !== ALWAYS) return UNKNOWN;
  return decided(oneOf(value, [TRUE], writing).text, isBound(value));
}

function equality({ operator, args }: Call, bindings: Bindings, writing: Writing): Truth {
  const [first, ...others] = operator !== 'in' && isConstant(args[0]!) ? args.toReversed() : args;
  if (!others.length) return decided(NEVER, ALWAYS);
  if (typeof first === 'object' && first.operator === 'lang') return language(first.args[0]!, others, bindings);
  const value = valueOf(first!, bindings, writing);
  if (value?.kind !== 'template') return value === null ? NO_VALUE : UNKNOWN;
  if (!others.every(isConstant)) {
    const other = others.length === 1 ? valueOf(others[0]!, bindings) : undefined;
    const same = other?.kind === 'template' ? sameTerm(value, other) : undefined;
    if (!same || (operator !== 'same' && mayBeInstant(value))) return UNKNOWN;
    const both = allOf([isBound(value), isBound(other as TemplateValue)]);
    return decided(allOf([both, ...same]), both);
  }
  // `=` takes two spellings of one moment as equal, so those are compared by value.
  const isMoment = (term: Term): boolean => operator !== 'same' && /^date/.test(familyOf(term) ?? '');
  const terms = others as Term[];
  const moments = terms.filter(isMoment);
  const listed = oneOf(value, moments.length ? terms.filter((term) => !isMoment(term)) : terms, writing);
  const tests = moments.map((term) => compared(value, '=', term, writing));
  if (listed.isExact && !tests.includes(undefined))
    return decided(anyOf([listed.text, ...(tests as string[])]), isBound(value));
  return {
    ...UNKNOWN,
    atLeast: anyOf([listed.text, ...moments.map((term) => roughlyCompared(value, '=', term, writing))]),
  };
}

function mayBeInstant(value: TemplateValue): boolean {
  const natural = naturalOf(value);
  const isNever = (family: 'date' | 'dateTime'): boolean => natural?.domain.within(natural.text, family) === NEVER;
  return !makesNoLiterals(value.template) && !(isNever('date') && isNever('dateTime'));
}

function language(subject: Expression, tags: readonly Expression[], bindings: Bindings): Truth {
  const value = valueOf(subject, bindings);
  if (value?.kind !== 'template' || !tags.every(isConstant)) return UNKNOWN;
  if (makesNoLiterals(value.template)) return NO_VALUE;
  return decided(tags.includes(JSON.stringify(languageOf(value))) ? isBound(value) : NEVER, isBound(value));
}

/** A template gives all its terms the same language, or none. */
function languageOf({ template }: TemplateValue): string {
  const sample = sampleOf(template);
  return isTagged(sample) ? sample.slice(sample.lastIndexOf('@') + 1) : '';
}

function comparison({ operator, args }: Call, bindings: Bindings, writing: Writing): Truth {
  const isMirrored = isConstant(args[0]!);
  const [subject, limit] = isMirrored ? args.toReversed() : args;
  const relation = isMirrored ? MIRRORED[operator]! : (operator as Comparison);
  const value = valueOf(subject!, bindings, writing);
  if (value?.kind !== 'template') return value === null ? NO_VALUE : UNKNOWN;
  if (!isConstant(limit!)) return betweenColumns(value, relation, valueOf(limit!, bindings));
  return {
    whenTrue: compared(value, relation, limit, writing),
    whenFalse: compared(value, OPPOSITE[relation]!, limit, writing),
    atLeast: roughlyCompared(value, relation, limit, writing),
  };
}

function betweenColumns(a: TemplateValue, relation: Comparison, b: Value | null | undefined): Truth {
  const [left, right] = [naturalOf(a), b?.kind === 'template' ? naturalOf(b) : undefined];
  if (!left?.domain.sortable || !right?.domain.sortable) return UNKNOWN;
  if (a.operands[0]!.type.family !== (b as TemplateValue).operands[0]!.type.family) return UNKNOWN;
  const families = (['number', 'text', 'boolean', 'date', 'dateTime'] as const).map((family) =>
    each(
      [left, right].map(({ text, domain }) => domain.within(text, family)),
      allOf,
    ),
  );
  // Values that are of no family, such as two blobs, may still compare as terms.
  if (!families.includes(ALWAYS)) return UNKNOWN;
  const test = (operator: string): string =>
    `${left.domain.sortable!(left.text)} ${operator} ${right.domain.sortable!(right.text)}`;
  return { whenTrue: test(relation), whenFalse: test(OPPOSITE[relation]!) };
}

function search(
  operator: 'strstarts' | 'strends' | 'contains',
  [subject, part]: readonly Expression[],
  bindings: Bindings,
  writing: Writing,
): Truth {
  const value = valueOf(subject!, bindings, writing);
  if (value?.kind !== 'template' || !isConstant(part!) || !isText(part)) return value === null ? NO_VALUE : UNKNOWN;
  if (makesNoLiterals(value.template)) return NO_VALUE;
  const natural = naturalOf(value);
  const within = natural?.domain.within(natural.text, 'text');
  if (within === undefined || within === NEVER) return within ? NO_VALUE : UNKNOWN;
  const hasValue = allOf([isBound(value), within]);
  const test =
    part === '""' ? ALWAYS : natural!.domain.search?.(natural!.text, operator, lexicalOf(part), writing.marks.bind);
  return test === undefined ? UNKNOWN : decided(allOf([test, hasValue]), hasValue);
}

function isConstant(expression: Expression): expression is Term {
  return typeof expression === 'string' && !isVariable(expression);
}
