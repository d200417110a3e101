import type * as Sparql from 'sparqljs';
import { variableTerm, visibleVariables, type Algebra, type Variable } from '../../logic/index.js';
import type { Context } from './context.js';
import { withTests } from './correlation.js';
import { Grouping } from './grouping.js';
import { narrowed } from './narrow.js';
import { joined } from './operands.js';
import { extended, filtered, translateValues } from './patterns.js';

/** An ASK query is a SELECT without variables. */
export type Select = Omit<Sparql.SelectQuery, 'queryType' | 'variables'> & {
  readonly variables: readonly (Sparql.Variable | Sparql.Wildcard)[];
};

/** Applies a query's clauses in SPARQL's order. Parameters are not among the variables of its rows. */
export function translateSelect(query: Select, context: Context): Algebra {
  const grouping = new Grouping(query.group ?? [], context);
  const items = query.variables.filter((item): item is Sparql.Variable => !isWildcard(item));
  const values = items.map((item) => grouping.translate('expression' in item ? item.expression : item));
  const having = (query.having ?? []).map((node) => grouping.translate(node));
  const order = (query.order ?? []).map(({ expression }) => grouping.translate(expression));

  let rows = grouping.apply(context.group(query.where ?? []));
  having.forEach((condition, i) => grouping.check(condition, rows, query.having![i]!));
  rows = filtered(rows, having, context);
  if (query.values) rows = joined(rows, translateValues(query.values, context));
  for (const [i, item] of items.entries()) {
    grouping.check(values[i]!, rows, item);
    if ('expression' in item)
      rows = extended(rows, context.target(item.variable, visibleVariables(rows)), values[i]!, context);
  }
  if (query.order) {
    order.forEach((key, i) => grouping.check(key, rows, query.order![i]!));
    const keys = order.map(({ expression }, i) => ({ expression, descending: query.order![i]!.descending ?? false }));
    rows = {
      kind: 'order',
      input: withTests(
        rows,
        order.flatMap(({ tests }) => tests),
        context,
      ),
      keys,
    };
  }
  const variables = columnsOf(query).filter((variable) => !context.params.has(variable));
  rows = { kind: 'project', input: rows, variables };
  if (query.distinct) rows = { kind: 'distinct', input: narrowed(rows, variables) };
  if (query.limit === undefined && !query.offset) return rows;
  const limit = query.limit === undefined ? undefined : Math.min(query.limit, Number.MAX_SAFE_INTEGER);
  return { kind: 'slice', input: rows, offset: Math.min(query.offset ?? 0, Number.MAX_SAFE_INTEGER), limit };
}

/** The variables that a query shows. For `*` they are in the order of the text. */
export function columnsOf(query: Select): Variable[] {
  if (!query.variables.some(isWildcard))
    return query.variables.map((item) => variableTerm(('expression' in item ? item.variable : item).value));
  return [...new Set([...(query.where ?? []).flatMap(inScope), ...valuesVariables(query.values ?? [])])];
}

function isWildcard(item: Sparql.Variable | Sparql.Wildcard): boolean {
  return 'termType' in item && item.termType === 'Wildcard';
}

function valuesVariables(rows: readonly Sparql.ValuePatternRow[]): Variable[] {
  return Object.keys(rows[0] ?? {}).map((key) => variableTerm(key.slice(1)));
}

function inScope(pattern: Sparql.Pattern): Variable[] {
  switch (pattern.type) {
    case 'bgp':
      return pattern.triples
        .flatMap(({ subject, predicate, object }) => [subject, predicate, object])
        .flatMap((node) => ('termType' in node && node.termType === 'Variable' ? variableTerm(node.value) : []));
    case 'bind':
      return [variableTerm(pattern.variable.value)];
    case 'values':
      return valuesVariables(pattern.values);
    case 'query':
      return columnsOf(pattern);
    case 'filter':
    case 'minus':
      return [];
    default:
      return pattern.patterns.flatMap(inScope);
  }
}
