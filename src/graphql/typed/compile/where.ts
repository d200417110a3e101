import { FALSE, TRUE, badInput, call, textTerm, type Expression, type Variable } from '../../../logic/index.js';
import type { ClassType, Field, Input, LinkField, ScalarField } from '../schema/model.js';
import type { Names } from '../schema/names.js';
import type { Comparison, Scalar } from '../schema/scalars.js';
import type { Clause } from './clause.js';

const COMPARISONS: Readonly<Record<string, Comparison>> = { lt: '<', lte: '<=', gt: '>', gte: '>=' };

/** Adds the conditions of a `where` argument on the object `subject` to the clause. */
export function addWhere(clause: Clause, type: ClassType, subject: Variable, where: Input, names: Names): void {
  const builder =
    (inner: Input) =>
    (branch: Clause): void => {
      branch.scope.count(1);
      addWhere(branch, type, subject, inner, names);
    };
  for (const [key, value] of entriesOf(where)) {
    if (key === 'and') {
      for (const inner of value as Input[]) builder(inner)(clause);
    } else if (key === 'or') {
      const builders = (value as Input[]).map(builder);
      if (builders.length > 1) clause.test(type, subject, true, builders);
      else if (builders.length) builders[0]!(clause);
      else clause.conditions.push(FALSE);
    } else if (key === 'not') {
      clause.test(type, subject, false, [builder(value as Input)]);
    } else if (key === 'isNull') {
      if (value) clause.conditions.push(FALSE);
    } else {
      addFieldFilter(clause, names.of(type).filters.get(key)!, subject, value as Input, names);
    }
  }
}

/** Adds the conditions of a scalar filter on one value. */
export function addValueFilter(clause: Clause, scalar: Scalar, value: Variable, filter: Input): void {
  clause.conditions.push(...conditionsOf(scalar, value, filter));
}

function addFieldFilter(clause: Clause, field: Field, subject: Variable, filter: Input, names: Names): void {
  if (field.kind === 'id') return addValueFilter(clause, field.scalar, subject, filter);
  const some =
    (inner: Input) =>
    (branch: Clause): void => {
      const value = branch.follow(field, subject);
      if (field.kind === 'link') addWhere(branch, field.target, value, inner, names);
      else addValueFilter(branch, field.scalar, value, inner);
    };
  const none = (build: (branch: Clause) => void): void => clause.test(field.owner, subject, false, [build]);
  if (field.many) {
    for (const [quantifier, inner] of entriesOf(filter) as [string, Input][]) {
      if (quantifier === 'some') some(inner)(clause);
      else if (quantifier === 'none') none(some(inner));
      else none((branch) => addException(branch, field, subject, inner, names));
    }
  } else if (filter.isNull === true) {
    // What is absent meets no other condition.
    if (entriesOf(filter).length > 1) clause.conditions.push(FALSE);
    else none(some({}));
  } else if (field.kind === 'link' || entriesOf(filter).length) {
    some(filter)(clause);
  }
}

/** Asks for a value of the field that fails the filter. */
function addException(
  clause: Clause,
  field: ScalarField | LinkField,
  subject: Variable,
  filter: Input,
  names: Names,
): void {
  const value = clause.follow(field, subject);
  if (field.kind === 'link') addWhere(clause, field.target, value, { not: filter }, names);
  else clause.conditions.push(fails(conditionsOf(field.scalar, value, filter)));
}

function conditionsOf(scalar: Scalar, value: Variable, filter: Input): Expression[] {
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
        return [call('contains', scalar.text!(value), textTerm(operand as string))];
      case 'startsWith':
        return [call('strstarts', scalar.text!(value), textTerm(operand as string))];
      default:
        return [scalar.compare!(COMPARISONS[operator]!, value, operand)];
    }
  });
}

/** True also where a condition has no value, as between a number and text. */
function fails(conditions: readonly Expression[]): Expression {
  return call('not', call('coalesce', call('and', TRUE, ...conditions), FALSE));
}

/** A null is refused: to skip it would turn a missing value in the client into "match everything". */
function entriesOf(filter: Input): [string, unknown][] {
  const entries = Object.entries(filter);
  const empty = entries.find(([, value]) => value === null);
  if (empty) throw badInput(`In a filter, "${empty[0]}" cannot be null. Leave it out, or use isNull.`);
  return entries;
}
