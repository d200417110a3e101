import {
  boundVariables,
  call,
  expressionVariables,
  spellingOf,
  variableTerm,
  type Aggregate,
  type Aggregation,
  type Body,
  type Expression,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { requireBound } from './safety.js';
import type { TermReader } from './terms.js';
import { aggregateText, writeExpression } from './writer.js';

/** The expressions and aggregates in one head. Each gets a variable that is spelled like it, and so names its column. */
export class HeadTerms {
  /** Where the first of them stands. */
  start: number | undefined;
  private readonly aggregates: Map<Variable, Aggregate> = new Map();
  private readonly computed: Map<Variable, Expression> = new Map();

  constructor(private readonly terms: TermReader) {}

  /** The term that stands for the expression. */
  termFor(expression: Expression, start: number): Term {
    if (typeof expression === 'string') return expression;
    const variable = this.variableFor(writeExpression(expression, spellingOf), start);
    this.computed.set(variable, expression);
    return variable;
  }

  aggregate(written: Omit<Aggregate, 'variable'>, start: number): Variable {
    if (this.readsAggregate(written.expression!))
      throw this.terms.lexer.error(
        'An aggregate cannot stand in another. Give the inner one a rule of its own.',
        start,
      );
    const variable = this.variableFor(aggregateText(written, spellingOf), start);
    this.aggregates.set(variable, { ...written, variable });
    return variable;
  }

  /** The body with an assignment for each expression without aggregates, and what is left for after grouping. */
  apply(written: Body, head: readonly Term[], given: Variable[] = []): { body: Body; aggregation?: Aggregation } {
    if (this.start === undefined) return { body: written };
    const all = [...this.computed].map(([variable, expression]) => ({ variable, expression }));
    const results = all.filter(({ expression }) => this.readsAggregate(expression));
    const assignments = all.filter((own) => !results.includes(own));
    const aggregates = [...this.aggregates.values()];
    const read = [...assignments, ...aggregates].flatMap(({ expression }) => expressionVariables(expression!));
    requireBound(written, read, this.terms, given);
    const conditions = assignments.map(({ variable, expression }) => call('same', variable, expression));
    const body = { ...written, conditions: [...written.conditions, ...conditions] };
    if (!aggregates.length) return { body };
    const bound = boundVariables(body, given);
    const isKnown = (own: Variable): boolean =>
      this.aggregates.has(own) || given.includes(own) || (head.includes(own) && bound.has(own));
    const loose = results.flatMap(({ expression }) => expressionVariables(expression)).find((own) => !isKnown(own));
    if (loose === undefined) return { body, aggregation: { aggregates, results } };
    throw this.terms.lexer.error(
      `${spellingOf(loose)} has no value for a whole group. Make it a term of the head, or put it in an aggregate.`,
      this.terms.variables.get(loose),
    );
  }

  private readsAggregate(expression: Expression): boolean {
    return expressionVariables(expression).some((variable) => this.aggregates.has(variable));
  }

  private variableFor(text: string, start: number): Variable {
    this.start ??= start;
    return variableTerm(text);
  }
}
