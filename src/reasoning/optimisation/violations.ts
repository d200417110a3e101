import {
  atomsOf,
  boundVariables,
  call,
  predicateKey,
  type Algebra,
  type Body,
  type Constraint,
  type Rule,
  type Theory,
} from '../../logic/index.js';
import { nameOf, solveEqualities } from './statements.js';

export interface ViolationQuery {
  readonly name: string;
  readonly statement: Rule | Constraint;
  /** The values of the body's variables for which the dependency fails. */
  readonly algebra: Algebra;
  /** The keys of the predicates that it reads. A change to no other can break the dependency. */
  readonly predicates: readonly string[];
}

/** Run them on the stored atoms alone, and never through the optimiser, which takes the dependencies on trust. */
export function violationQueries({ rules, constraints }: Theory): ViolationQuery[] {
  return [...rules, ...constraints].map((written) => {
    const statement = solveEqualities(written);
    const variables = [...boundVariables(statement.body)];
    const inputs = breaches(statement).map((body): Algebra => ({ kind: 'match', variables, body }));
    const algebra: Algebra = inputs.length === 1 ? inputs[0]! : { kind: 'distinct', input: { kind: 'union', inputs } };
    return { name: nameOf(written), statement, algebra, predicates: [...new Set(atomsOf(algebra).map(predicateKey))] };
  });
}

function breaches(statement: Rule | Constraint): Body[] {
  const { body } = statement;
  if (statement.kind === 'constraint') return [body];
  const unequal = statement.equalities.map((pair): Body => ({
    ...body,
    conditions: [...body.conditions, call('different', ...pair)],
  }));
  return statement.head.length === 0 ? unequal : [{ ...body, negated: [...body.negated, statement.head] }, ...unequal];
}
