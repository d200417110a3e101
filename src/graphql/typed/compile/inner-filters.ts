import {
  FALSE,
  ITEM,
  TRUE,
  XSD_STRING,
  call,
  jsonOf,
  jsonText,
  nameTerm,
  textTerm,
  type Expression,
  type Variable,
} from '../../../logic/index.js';
import type { Input } from '../schema/model.js';
import { JSON_VALUE, oneOf, type Scalar } from '../schema/scalars.js';
import { DOCUMENT } from '../schema/source-scalars.js';
import { conditionsOf, entriesOf, fails } from './value-filter.js';

/** That a field has, or has not, a value which meets some conditions. */
export interface ValueTest {
  readonly holds: boolean;
  conditions(value: Variable): Expression[];
}

/** For a filter that looks inside a value: at the items of a list, or along a path in a document. Else undefined. */
export function innerTests(scalar: Scalar, filter: Input): ValueTest[] | undefined {
  if (scalar.item)
    return entriesOf(filter).map(([quantifier, inner]) => itemTest(scalar.item!, quantifier, inner as Input));
  return scalar === DOCUMENT ? documentTests(filter) : undefined;
}

function itemTest(item: Scalar, quantifier: string, { isNull, ...filter }: Input): ValueTest {
  const isThere = call('bound', ITEM);
  const asksMore = Object.keys(filter).length > 0;
  const tests = isNull
    ? [asksMore ? FALSE : call('not', isThere)]
    : [...(asksMore || isNull === false ? [isThere] : []), ...conditionsOf(item, ITEM, filter)];
  const test = quantifier === 'every' ? fails(tests) : call('and', TRUE, ...tests);
  const datatype = nameTerm(item.datatype ?? XSD_STRING);
  return { holds: quantifier === 'some', conditions: (list) => [call('some', list, datatype, test)] };
}

function documentTests(filter: Input): ValueTest[] {
  const { path = [], isNull, ...rest } = Object.fromEntries(entriesOf(filter));
  const steps = (path as string[]).map(textTerm);
  const at = (document: Variable, type: string): Expression => call('member', document, textTerm(type), ...steps);
  const isThere = (document: Variable): Expression => call('bound', at(document, 'json'));
  const asked = Object.entries(rest);
  if (isNull)
    return [
      asked.length
        ? { holds: true, conditions: () => [FALSE] }
        : { holds: false, conditions: (value) => [isThere(value)] },
    ];
  if (!asked.length && isNull === undefined) return [];
  /** Only a value of the operand's own type can equal it or be compared with it. */
  const test = (document: Variable, operator: string, operand: unknown): Expression => {
    if (operator === 'ne') return call('and', isThere(document), fails([test(document, 'eq', operand)]));
    if (operator === 'in') return call('or', FALSE, ...(operand as unknown[]).map((one) => test(document, 'eq', one)));
    if (operator === 'eq' && typeof operand === 'object')
      return oneOf(at(document, 'json'), [textTerm(jsonText(jsonOf(DOCUMENT.write(operand))!))]);
    const value = at(document, typeof operand === 'string' ? 'text' : typeof operand);
    return call('and', TRUE, ...conditionsOf(JSON_LEAF, value, { [operator]: operand }));
  };
  const conditions = (document: Variable): Expression[] =>
    asked.length ? asked.map(([operator, operand]) => test(document, operator, operand)) : [isThere(document)];
  return [{ holds: true, conditions }];
}

const JSON_LEAF: Scalar = {
  ...JSON_VALUE,
  among: (value, inputs) => [oneOf(value, inputs.map(JSON_VALUE.write))],
  text: (value) => value,
};
