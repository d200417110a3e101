import { FALSE, TRUE, badInput, call, textTerm, type Expression } from '../../../logic/index.js';
import type { Input } from '../schema/model.js';
import { stringIn, type Comparison, type Scalar } from '../schema/scalars.js';

const COMPARISONS: Readonly<Record<string, Comparison>> = { lt: '<', lte: '<=', gt: '>', gte: '>=' };
const PLAIN_TEXT = stringIn('');

export function conditionsOf(scalar: Scalar, value: Expression, filter: Input): Expression[] {
  return entriesOf(filter).flatMap(([operator, operand]): Expression[] => {
    if (operator === 'ignoreCase') return [];
    if (filter.ignoreCase && operator !== 'isNull') {
      // Upper case, unlike lower, does not depend on the letters around.
      const fold = (text: unknown): unknown => String(text).toLowerCase().toUpperCase();
      const folded = call('ucase', call('lcase', call('str', scalar.text!(value))));
      return conditionsOf(PLAIN_TEXT, folded, {
        [operator]: Array.isArray(operand) ? operand.map(fold) : fold(operand),
      });
    }
    switch (operator) {
      case 'eq':
        return scalar.among(value, [operand]);
      case 'ne':
        return [fails(scalar.among(value, [operand]))];
      case 'in':
        return scalar.among(value, operand as unknown[]);
      case 'notIn':
        return [fails(scalar.among(value, operand as unknown[]))];
      case 'isNull':
        return operand ? [FALSE] : [];
      case 'contains':
        return [call('contains', ...searched(scalar, value, operand as string))];
      case 'startsWith':
        return [call('strstarts', ...searched(scalar, value, operand as string))];
      case 'endsWith':
        return [call('strends', ...searched(scalar, value, operand as string))];
      default:
        return [scalar.compare!(COMPARISONS[operator]!, value, operand)];
    }
  });
}

/** True also where a condition has no value, as between a number and text. */
export function fails(conditions: readonly Expression[]): Expression {
  return call('not', call('coalesce', call('and', TRUE, ...conditions), FALSE));
}

/** A null is refused: to skip it would turn a missing value in the client into "match everything". */
export function entriesOf(filter: Input): [string, unknown][] {
  const entries = Object.entries(filter);
  const empty = entries.find(([, value]) => value === null);
  if (empty) throw badInput(`In a filter, "${empty[0]}" cannot be null. Leave it out, or use isNull.`);
  return entries;
}

function searched(scalar: Scalar, value: Expression, part: string): Expression[] {
  const text = scalar.text!(value);
  return scalar.isCaseless ? [call('lcase', text), textTerm(part.toLowerCase())] : [text, textTerm(part)];
}
