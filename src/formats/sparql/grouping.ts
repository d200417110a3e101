import type * as Sparql from 'sparqljs';
import {
  badInput,
  expressionVariables,
  ignoresRepeats,
  isVariable,
  spellingOf,
  visibleVariables,
  type Aggregate,
  type Algebra,
  type Variable,
} from '../../logic/index.js';
import type { Context } from './context.js';
import { withTests } from './correlation.js';
import { translateExpression, type Clause, type Test, type Translated } from './expressions.js';
import { narrowed } from './narrow.js';
import { extended } from './patterns.js';

export function isHidden(variable: Variable): boolean {
  return spellingOf(variable).startsWith('#');
}

/** Gathers the aggregates of a query's SELECT, HAVING and ORDER BY, and then groups its rows for them. */
export class Grouping {
  private readonly aggregates = new Map<string, Aggregate>();
  private readonly tests: Test[] = [];
  private readonly clause: Clause = { onAggregate: (aggregate) => this.variableFor(aggregate) };

  constructor(
    private readonly keys: readonly Sparql.Grouping[],
    private readonly context: Context,
  ) {}

  get isUsed(): boolean {
    return this.keys.length > 0 || this.aggregates.size > 0;
  }

  translate(node: Sparql.Expression): Translated {
    return translateExpression(node, this.context, this.clause);
  }

  apply(rows: Algebra): Algebra {
    if (!this.isUsed) return rows;
    const { context } = this;
    const aggregates = [...this.aggregates.values()];
    // COUNT(DISTINCT *) must not tell rows apart by their blank nodes.
    const countsRows = aggregates.some(({ distinct, expression }) => distinct && expression === undefined);
    const variables = visibleVariables(rows).filter((variable) => !isHidden(variable));
    let input: Algebra = countsRows ? { kind: 'project', input: rows, variables } : rows;
    const keys = new Set<Variable>();
    for (const { expression: node, variable: alias } of this.keys) {
      const value = translateExpression(node, context);
      const { expression } = value;
      if (!alias && typeof expression === 'string' && isVariable(expression) && value.tests.length === 0) {
        keys.add(expression);
        continue;
      }
      const key = alias ? context.target(alias, visibleVariables(input)) : context.fresh();
      input = extended(input, key, value, context);
      keys.add(key);
    }
    input = withTests(input, this.tests, context);
    // As under DISTINCT, what nothing reads may then be an unknown that rules invent.
    const read = aggregates.flatMap(({ expression }) => (expression ? expressionVariables(expression) : []));
    if (aggregates.every(ignoresRepeats)) input = narrowed(input, [...keys, ...read]);
    else if (countsRows && aggregates.every(({ distinct }) => distinct))
      input = narrowed(input, visibleVariables(input));
    return { kind: 'group', input, keys: [...keys], aggregates };
  }

  /** Refuses a variable that grouping has dropped, which would otherwise be silently unbound. */
  check({ expression }: Translated, rows: Algebra, node: object): void {
    if (!this.isUsed) return;
    const kept = visibleVariables(rows);
    const lost = expressionVariables(expression).find((variable) => !isHidden(variable) && !kept.includes(variable));
    if (lost === undefined) return;
    const message = `?${spellingOf(lost)} has no value for a whole group. Add it to GROUP BY, or use an aggregate here.`;
    throw badInput(message, this.context.placeOf(node));
  }

  private variableFor({ aggregation, expression: node, distinct, separator }: Sparql.AggregateExpression): Variable {
    const isAll = 'termType' in node && node.termType === 'Wildcard';
    const value = isAll ? undefined : translateExpression(node as Sparql.Expression, this.context);
    this.tests.push(...(value?.tests ?? []));
    const aggregate = {
      operator: aggregation as Aggregate['operator'],
      expression: value?.expression,
      distinct,
      separator,
    };
    const key = JSON.stringify(aggregate);
    if (!this.aggregates.has(key)) this.aggregates.set(key, { ...aggregate, variable: this.context.fresh() });
    return this.aggregates.get(key)!.variable;
  }
}
