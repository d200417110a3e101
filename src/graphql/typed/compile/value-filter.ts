import { FALSE, TRUE, badInput, call, textTerm, type Expression } from '../../../logic/index.js';
import type { Input } from '../schema/model.js';
import type { Comparison, Scalar } from '../schema/scalars.js';

const COMPARISONS: Readonly<Record<string, Comparison>> = { lt: '<', lte: '<=', gt: '>', gte: '>=' };

export function conditionsOf(scalar: Scalar, value: Expression, filter: Input): Expression[] {
  return entriesOf(filter).flatMap(([operator, operand]): Expression[] => {
    switch (operator) {
      case 'eq':
        return scalar.among(value, [operand]);
      case 'ne':
        return [fails(scalar.among(value, [operand]))];
      case 'in':
        return scalar.among(value, operand as unknown[]);
      case 'isNull':
        return operand ? [FALSE] : [];
      case 'contains':
        return [call('contains', ...searched(scalar, value, operand as string))];
      case 'startsWith':
        return [call('strstarts', ...searched(scalar, value, operand as string))];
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
