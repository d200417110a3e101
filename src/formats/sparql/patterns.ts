import type * as Sparql from 'sparqljs';
import {
  TRIPLE,
  bodyOf,
  certainVariables,
  expressionVariables,
  makeAtom,
  variableTerm,
  variablesOf,
  visibleVariables,
  type Algebra,
  type Expression,
  type Variable,
} from '../../logic/index.js';
import type { Context } from './context.js';
import { Correlation, withTests } from './correlation.js';
import { translateExpression, type Translated } from './expressions.js';
import { unsupported } from './token-guard.js';

const ONE_ROW: Algebra = { kind: 'values', variables: [], rows: [[]] };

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

export function joined(left: Algebra, right: Algebra): Algebra {
  if (left === ONE_ROW) return right;
  if (left.kind === 'match' && right.kind === 'match') {
    const atoms = [...left.body.atoms, ...right.body.atoms];
    return { kind: 'match', variables: variablesOf(atoms), body: bodyOf(atoms) };
  }
  return { kind: 'join', inputs: [...(left.kind === 'join' ? left.inputs : [left]), right] };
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
  return patterns.reduce((left, pattern): Algebra => {
    switch (pattern.type) {
      case 'filter':
        return left;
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
    case 'bgp':
      return match(pattern, context);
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

/** Every variable is shown, blank nodes too, since each way to match counts as a row. */
function match(pattern: Sparql.BgpPattern, context: Context): Algebra {
  context.countAtoms(pattern.triples.length, pattern);
  const atoms = pattern.triples.map(({ subject, predicate, object }) => {
    if ('pathType' in predicate) {
      const advice = 'Write out its steps, or define a recursive predicate with rules.';
      throw unsupported(`A property path ("${predicate.pathType}")`, advice, context.placeOf(predicate));
    }
    return makeAtom(
      TRIPLE,
      [subject, predicate, object].map((node) => context.term(node)),
    );
  });
  return { kind: 'match', variables: variablesOf(atoms), body: bodyOf(atoms) };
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
  return filters.map(({ expression }) => expression);
}

function allOf(conditions: readonly Expression[]): Expression | undefined {
  return conditions.length > 1 ? { operator: 'and', args: conditions } : conditions[0];
}

function where(input: Algebra, conditions: readonly Expression[]): Algebra {
  const condition = allOf(conditions);
  return condition === undefined ? input : { kind: 'filter', input, condition };
}
