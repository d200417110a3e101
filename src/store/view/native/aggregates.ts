import type { Aggregate, Variable } from '../../../logic/index.js';
import { naturalTemplate } from '../template.js';
import { DerivedTable, distinctOf, type Block } from './block.js';
import type { BodyTranslator } from './bodies.js';
import type { NativeType } from './catalog.js';
import { identitiesOf, isBound, isFaithful, naturalOf } from './comparisons.js';
import { valueOf } from './conditions.js';
import { decline, type Operand, type TemplateValue } from './select.js';

const FIGURE = naturalTemplate('figure');

/** Hears of an operand whose order the statement relies on. */
export type OrderListener = (block: Block, operand: Operand) => void;

/** One row for each tuple of keys. Unless `isPartial`, two rows never give the same terms. */
export function grouped(
  translator: BodyTranslator,
  block: Block,
  {
    keys,
    aggregates,
    isPartial,
  }: { keys: readonly Variable[]; aggregates: readonly Aggregate[]; isPartial?: boolean | undefined },
  onOrder: OrderListener,
): Block {
  const values = keys.flatMap((key) => {
    const value = block.bindings.get(key);
    if (!value || value.kind === 'constant') return [];
    const canTell =
      value.kind === 'template' && (isPartial ? value.operands.every(({ type }) => type.domain) : isFaithful(value));
    // Of several operands, some may be NULL and others not.
    if (!canTell || (value.isOptional && value.operands.length > 1 && !isPartial))
      return decline(`it cannot tell the values of ${key} apart as terms are`);
    return [value];
  });
  const groupBy = values.flatMap(({ operands }) => operands);
  // Without a GROUP BY there would be a row even for no input.
  if (keys.length && !groupBy.length) decline('the keys of the groups are constants');
  const table = new DerivedTable(block.select({ groupBy, orderBy: undefined }), translator.alias(), translator.syntax);
  for (const key of keys)
    if (block.bindings.has(key)) table.block.bindings.set(key, table.value(block.bindings.get(key)!));
  for (const aggregate of aggregates)
    table.block.bindings.set(aggregate.variable, table.value(figureOf(translator, block, aggregate, onOrder)));
  const free = keys.filter((key) => !block.keyFilters.has(key)).map((key) => block.bindings.get(key));
  const groups = free.reduce(
    (count, value) => count * (value?.kind === 'template' ? (distinctOf(value.operands) ?? Infinity) : 1),
    1,
  );
  table.block.rows = Math.max(keys.length ? 0 : 1, Math.min(block.rows, groups));
  return table.block;
}

function figureOf(
  translator: BodyTranslator,
  block: Block,
  { operator, expression, distinct }: Aggregate,
  onOrder: OrderListener,
): TemplateValue {
  const { syntax } = translator;
  const figure = (text: string, type: NativeType, isOptional: boolean = false): TemplateValue => ({
    kind: 'template',
    template: FIGURE,
    operands: [{ text, type }],
    isOptional,
  });
  const refuse = (): never => decline(`it cannot take that ${operator} exactly`);
  if (expression === undefined) return distinct ? refuse() : figure('count(*)', syntax.countType);
  const value = valueOf(expression, block.bindings, translator);
  if (value?.kind !== 'template') return refuse();
  if (operator === 'count' && distinct)
    return isFaithful(value) && value.operands.length === 1
      ? figure(`count(DISTINCT ${identitiesOf(value)[0]})`, syntax.countType)
      : refuse();
  if (operator === 'count') {
    const counted = !value.isOptional
      ? '*'
      : value.operands.length === 1
        ? value.operands[0]!.text
        : `CASE WHEN ${isBound(value)} THEN 1 END`;
    return figure(`count(${counted})`, syntax.countType);
  }
  const { text, domain } = naturalOf(value) ?? refuse();
  const operand = value.operands[0]!;
  if (operator === 'sum' && !distinct && domain.sum)
    return { ...figure(domain.sum(text), syntax.sumType(operand.type)), isSum: true };
  if (!domain.extreme || (operator !== 'min' && operator !== 'max' && operator !== 'sample')) return refuse();
  onOrder(block, operand);
  const extreme = domain.extreme(text, operator === 'max' ? 'max' : 'min');
  return { ...figure(extreme, operand.type, true), template: value.template };
}
