import { FALSE, type Variable } from '../../../logic/index.js';
import { wholeId, type ClassType, type Field, type Input, type LinkField, type ScalarField } from '../schema/model.js';
import type { Names } from '../schema/names.js';
import type { Scalar } from '../schema/scalars.js';
import type { Clause } from './clause.js';
import { innerTests } from './inner-filters.js';
import { conditionsOf, entriesOf, fails } from './value-filter.js';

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
  if (field.kind === 'id') return addValueFilter(clause, field.scalar, subject, withWholeIds(field.owner, filter));
  const some =
    (inner: Input) =>
    (branch: Clause): void => {
      const value = branch.follow(field, subject);
      if (field.kind === 'link') addWhere(branch, field.target, value, inner, names);
      else addValueFilter(branch, field.scalar, value, inner);
    };
  const none = (build: (branch: Clause) => void): void => clause.test(field.owner, subject, false, [build]);
  const tests = field.kind === 'scalar' && !field.many ? innerTests(field.scalar, filter) : undefined;
  if (tests) {
    for (const { holds, conditions } of tests) {
      const build = (branch: Clause): void => void branch.conditions.push(...conditions(branch.follow(field, subject)));
      if (holds) build(clause);
      else none(build);
    }
  } else if (field.many) {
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

function withWholeIds(type: ClassType, filter: Input): Input {
  const whole = (id: unknown): unknown =>
    Array.isArray(id) ? id.map(whole) : typeof id === 'string' ? wholeId(type, id) : id;
  const namesIds = (operator: string): boolean => /^(?:eq|ne|in|notIn)$/.test(operator);
  return Object.fromEntries(
    Object.entries(filter).map(([operator, ids]) => [operator, namesIds(operator) ? whole(ids) : ids]),
  );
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
