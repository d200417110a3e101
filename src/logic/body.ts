import { variablesOf, type Atom } from './atom.js';
import { call, expressionVariables, type Expression } from './expression.js';
import { isVariable, type Variable } from './term.js';

/** The conjunction that stands after `:-`. */
export interface Body {
  readonly atoms: readonly Atom[];
  /** Conjunctions that must have no match. A variable that the rest of the body does not bind is local to its conjunction. */
  readonly negated: readonly (readonly Atom[])[];
  /** Tests that must be true. `same(V, e)` also binds the variable V once the variables of e are bound. */
  readonly conditions: readonly Expression[];
}

export function bodyOf(atoms: readonly Atom[], conditions: readonly Expression[] = []): Body {
  return { atoms, negated: [], conditions };
}

/** The body's atoms, negated ones included. */
export function allAtoms(body: Body): Atom[] {
  return [...body.atoms, ...body.negated.flat()];
}

export function bodyVariables(body: Body): Variable[] {
  return [...new Set([...variablesOf(allAtoms(body)), ...body.conditions.flatMap(expressionVariables)])];
}

/** The variable that an equality can bind, and its value, given the variables bound so far. */
export function assignmentOf(condition: Expression, bound: ReadonlySet<Variable>): [Variable, Expression] | undefined {
  if (typeof condition === 'string' || condition.operator !== 'same') return undefined;
  const [left, right] = condition.args as [Expression, Expression];
  for (const [target, value] of [
    [left, right],
    [right, left],
  ] as const) {
    if (typeof target !== 'string' || !isVariable(target) || bound.has(target)) continue;
    if (expressionVariables(value).every((variable) => bound.has(variable))) return [target, value];
  }
  return undefined;
}

/** The variables that get a value: those given, those of the positive atoms, and those that equalities assign. */
export function boundVariables(body: Body, given: Iterable<Variable> = []): Set<Variable> {
  const bound = new Set([...given, ...variablesOf(body.atoms)]);
  for (let before = -1; before !== bound.size;) {
    before = bound.size;
    for (const condition of body.conditions) {
      const assignment = assignmentOf(condition, bound);
      if (assignment) bound.add(assignment[0]);
    }
  }
  return bound;
}

/** The expression for a term without its language. */
export function withoutLanguage(subject: Expression): Expression {
  return call('coalesce', call('if', call('lang', subject), call('str', subject), subject), subject);
}

/** The subject of what `withoutLanguage` made; undefined for any other expression. */
export function withLanguage(expression: Expression): Expression | undefined {
  const subject = typeof expression === 'object' && expression.operator === 'coalesce' ? expression.args[1] : undefined;
  return subject && JSON.stringify(withoutLanguage(subject)) === JSON.stringify(expression) ? subject : undefined;
}
