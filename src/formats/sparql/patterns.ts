import type * as Sparql from 'sparqljs';
import {
  TRUE,
  call,
  certainVariables,
  expressionVariables,
  variableTerm,
  visibleVariables,
  type Algebra,
  type Expression,
  type Variable,
} from '../../logic/index.js';
import type { Context } from './context.js';
import { Correlation, withTests } from './correlation.js';
import { translateExpression, withImplied, type Translated } from './expressions.js';
import { ONE_ROW, joined } from './operands.js';
import { unsupported } from './token-guard.js';
import { joinTriples } from './triples.js';

/** A group's filters hold of the whole group, wherever they stand in it. */
export function translateGroup(patterns: readonly Sparql.Pattern[], context: Context): Algebra {
  return filtered(withoutFilters(patterns, context), filtersOf(patterns, context), context);
}

export function filtered(input: Algebra, filters: readonly Translated[], context: Context): Algebra {
  const plain = filters.filter(({ tests }) => tests.length === 0);
  const testing = filters.filter(({ tests }) => tests.length > 0);
  // The plain conditions come first, which leaves fewer rows to test.
  const tested = withTests(
    where(input, conditionsOf(plain)),
    testing.flatMap(({ tests }) => tests),
    context,
  );
  return where(tested, conditionsOf(testing));
}

export function extended(input: Algebra, variable: Variable, value: Translated, context: Context): Algebra {
  return { kind: 'extend', input: withTests(input, value.tests, context), variable, expression: value.expression };
}

/** A parameter keeps the rows that agree with it. */
export function translateValues(given: readonly Sparql.ValuePatternRow[], context: Context): Algebra {
  const keys = Object.keys(given[0] ?? {});
  const all = keys.map((key) => variableTerm(key.slice(1)));
  const params = all.map((variable) => context.params.get(variable));
  const rows = given
    .map((row) => keys.map((key) => (row[key] ? context.term(row[key]) : null)))
    .filter((row) => row.every((term, column) => term === null || term === (params[column] ?? term)));
  const free = <T>(row: readonly T[]): T[] => row.filter((_, column) => params[column] === undefined);
  return { kind: 'values', variables: free(all), rows: rows.map(free) };
}

function withoutFilters(patterns: readonly Sparql.Pattern[], context: Context): Algebra {
  let block = {};
  return patterns.reduce((left, pattern): Algebra => {
    if (pattern.type === 'bgp') context.noteLabels(pattern, block);
    else if (pattern.type !== 'filter') block = {};
    switch (pattern.type) {
      case 'filter':
        return left;
      case 'bgp':
        return joinTriples(left, pattern, context);
      case 'minus':
        return minus(left, pattern, context);
      case 'optional':
        return optional(left, pattern, context);
      case 'bind': {
        const variable = context.target(pattern.variable, visibleVariables(left));
        return extended(left, variable, translateExpression(pattern.expression, context), context);
      }
      default:
        return joined(left, operand(pattern, context));
    }
  }, ONE_ROW);
}

function operand(pattern: Sparql.Pattern, context: Context): Algebra {
  switch (pattern.type) {
    case 'group':
      return translateGroup(pattern.patterns, context);
    case 'union':
      return { kind: 'union', inputs: pattern.patterns.map((branch) => translateGroup([branch], context)) };
    case 'values':
      return translateValues(pattern.values, context);
    case 'query':
      return context.subSelect(pattern);
    default:
      throw unsupported(pattern.type.toUpperCase(), '', context.placeOf(pattern));
  }
}

/** Drops the rows that agree with one of the other side, and share a bound variable with it. */
function minus(input: Algebra, pattern: Sparql.MinusPattern, context: Context): Algebra {
  const other = translateGroup(pattern.patterns, context);
  const shared = visibleVariables(other).filter((variable) => visibleVariables(input).includes(variable));
  if (!shared.length) return input;
  const sides: [Algebra, Algebra] = [input, { kind: 'project', input: other, variables: shared }];
  const isSure = (variable: Variable, side: Algebra): boolean => certainVariables(side).includes(variable);
  const isBound = (variable: Variable, side: 0 | 1): Expression => {
    if (isSure(variable, sides[side])) return TRUE;
    const flag = context.fresh();
    sides[side] = { kind: 'extend', input: sides[side], variable: flag, expression: call('bound', variable) };
    return flag;
  };
  const condition = shared.some((variable) => sides.every((side) => isSure(variable, side)))
    ? undefined
    : call('or', ...shared.map((variable) => call('and', isBound(variable, 0), isBound(variable, 1))));
  const variable = context.fresh();
  return where({ kind: 'exists', input: sides[0], test: sides[1], condition, variable }, [call('not', variable)]);
}

/** The filters of an optional part also see the row that it extends. Those that need not are kept inside it. */
function optional(input: Algebra, pattern: Sparql.OptionalPattern, context: Context): Algebra {
  const filters = filtersOf(pattern.patterns, context);
  let part = withoutFilters(pattern.patterns, context);
  const tests = filters.flatMap((filter) => filter.tests);
  const correlation = new Correlation(input, pattern, context);
  if (tests.length > 0) {
    // The part is sealed in a projection, for only the tests may see the row.
    const sealed: Algebra = { kind: 'project', input: part, variables: visibleVariables(part) };
    part = correlation.inner(withTests(sealed, tests, context));
  }
  const own = certainVariables(part);
  const isOwn = (condition: Expression): boolean => expressionVariables(condition).every((v) => own.includes(v));
  const conditions = conditionsOf(filters);
  const condition = allOf(conditions.filter((each) => !isOwn(each)));
  return {
    kind: 'optional',
    input: correlation.outer(input),
    optional: where(part, conditions.filter(isOwn)),
    condition,
  };
}

function filtersOf(patterns: readonly Sparql.Pattern[], context: Context): Translated[] {
  return patterns.flatMap((pattern) =>
    pattern.type === 'filter' ? translateExpression(pattern.expression, context) : [],
  );
}

function conditionsOf(filters: readonly Translated[]): Expression[] {
  return filters.map(({ expression }) => withImplied(expression));
}

function allOf(conditions: readonly Expression[]): Expression | undefined {
  return conditions.length > 1 ? { operator: 'and', args: conditions } : conditions[0];
}

function where(input: Algebra, conditions: readonly Expression[]): Algebra {
  const condition = allOf(conditions);
  return condition === undefined ? input : { kind: 'filter', input, condition };
}
