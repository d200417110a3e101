import { writeStatement } from '../../formats/index.js';
import {
  boundVariables,
  describePlace,
  isVariable,
  substituteAtom,
  substituteBody,
  type Atom,
  type Body,
  type Constraint,
  type Rule,
  type Substitution,
  type Term,
} from '../../logic/index.js';
import { unifyTerms } from '../../logic/unification.js';
import type { Dependency } from '../expansion/index.js';

/** How a plan or a message names a rule, a dependency or a constraint. */
export function nameOf(statement: Rule | Constraint): string {
  if (statement.label) return `[${statement.label}]`;
  const text = writeStatement(statement).slice(0, -1);
  return statement.place ? `${text} (${describePlace(statement.place)})` : text;
}

/** Whether the body is atoms and nothing else. */
export function isPlain({ negated, conditions }: Body): boolean {
  return negated.length + conditions.length === 0;
}

/** The same statement without the equalities that a substitution can solve: in the body, and of existential variables. */
export function solveEqualities(statement: Rule | Constraint): Rule | Constraint {
  let solution: Substitution = new Map();
  const solves = (pair: readonly Term[], rigid?: ReadonlySet<Term>): boolean => {
    const extended = unifyTerms([pair[0]!], [pair[1]!], solution, rigid);
    solution = extended ?? solution;
    return extended !== undefined;
  };
  const conditions = statement.body.conditions.filter((condition) => {
    if (typeof condition === 'string' || condition.operator !== 'same') return true;
    return !(condition.args.every((arg) => typeof arg === 'string') && solves(condition.args));
  });
  const body = substituteBody({ ...statement.body, conditions }, solution);
  if (statement.kind === 'constraint') return { ...statement, body };
  const bound = boundVariables(body);
  const unsolved = statement.equalities.filter((pair) => !(pair.some(isVariable) && solves(pair, bound)));
  const equalities = unsolved.map(([a, b]) => [solution.get(a) ?? a, solution.get(b) ?? b] as const);
  return { ...statement, body, equalities, head: statement.head.map((atom) => substituteAtom(atom, solution)) };
}

/** What the statement concludes wherever these atoms match. */
export function toDependency(statement: Rule | Constraint, body: readonly Atom[] = statement.body.atoms): Dependency {
  if (statement.kind === 'constraint') return { body, alternatives: [] };
  return { body, head: statement.head, equalities: statement.equalities };
}
