import { iriOf, isText, isVariable, lexicalOf, type Call, type Expression, type Term } from '../../../logic/index.js';
import { NATURAL_SHAPE, naturalTemplate, readWith, type Template } from '../template.js';
import { NEVER, type DerivedColumn } from './catalog.js';
import { oneOf, type Writing } from './comparisons.js';
import type { Operand, TemplateValue, Value } from './select.js';

const NATURAL = naturalTemplate('value');

/** A function of one column and some constants, if the column's type can work it out. */
export function derivedValue(
  { operator, args }: Call,
  of: Value | null | undefined,
  writing: Writing,
): Value | undefined {
  const rest = args.slice(1);
  if (of?.kind !== 'template' || of.template.shape !== NATURAL_SHAPE || !rest.every(isConstantText)) return undefined;
  const [operand, texts] = [of.operands[0]!, rest.map(lexicalOf)];
  const { text, type } = operand;
  switch (operator) {
    case 'lcase':
      return valueFrom(type.lowered?.(text), operand, of.isOptional);
    case 'member':
      return valueFrom(type.member?.(text, texts[0]!, texts.slice(1)), operand, true);
    case 'position':
      return (
        valueFrom(type.ranked?.(text, texts), operand, of.isOptional) ??
        valueFrom(byCases(of, rest, writing), operand, true)
      );
    default:
      return undefined;
  }
}

/** An item of a list column, and what turns a condition on it into one on the list. */
export function itemOf(
  list: Value | null | undefined,
  datatype: Expression,
): { readonly item: Value; some(condition: string): string } | undefined {
  if (list?.kind !== 'template' || list.template.shape !== NATURAL_SHAPE || typeof datatype !== 'string')
    return undefined;
  const operand = list.operands[0]!;
  const items = operand.type.items?.(operand.text);
  return items?.datatype === iriOf(datatype)
    ? { item: valueFrom(items.item, operand, true)!, some: items.some }
    : undefined;
}

function byCases(value: TemplateValue, terms: readonly Term[], writing: Writing): DerivedColumn | undefined {
  const tests = terms.map((term) => oneOf(value, [term], writing));
  if (!tests.every(({ isExact }) => isExact) || tests.every(({ text }) => text === NEVER)) return undefined;
  const cases = tests.map(({ text }, place) => `WHEN ${text} THEN ${place}`);
  return { text: `CASE ${cases.join(' ')} END`, type: writing.syntax.countType };
}

/** Where the column itself stands for the result, it keeps its origin, and so its indexes. */
function valueFrom(derived: DerivedColumn | undefined, from: Operand, isOptional: boolean): TemplateValue | undefined {
  if (!derived) return undefined;
  const { text, type, reading } = derived;
  const template: Template = reading ? readWith(NATURAL, reading) : NATURAL;
  return {
    kind: 'template',
    template,
    operands: [{ text, type, origin: text === from.text ? from.origin : undefined }],
    isOptional,
  };
}

function isConstantText(expression: Expression): expression is Term {
  return typeof expression === 'string' && !isVariable(expression) && isText(expression);
}
