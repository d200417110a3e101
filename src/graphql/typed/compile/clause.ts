import {
  bodyVariables,
  call,
  limitExceeded,
  makeAtom,
  substituteBody,
  variableTerm,
  variablesOf,
  type Algebra,
  type Atom,
  type Expression,
  type Limits,
  type Variable,
} from '../../../logic/index.js';
import { SELF, VALUE, type ClassType, type LinkField, type ScalarField } from '../schema/model.js';

/** Asks that some branch has a match for an object, or that none has. */
export interface Test {
  readonly subject: Variable;
  readonly holds: boolean;
  readonly branches: readonly Clause[];
}

/** Hands out the variables of one query, and holds it to its limits. */
export class Scope {
  private variables: number = 0;
  private parts: number = 0;

  constructor(private readonly limits: Limits) {}

  variable(hint: string): Variable {
    return variableTerm(`${hint.charAt(0).toUpperCase()}${hint.slice(1)}_${++this.variables}`);
  }

  count(parts: number): void {
    const most = this.limits.maxQueryAtoms;
    if ((this.parts += parts) > most)
      throw limitExceeded('limits.maxQueryAtoms', `These arguments make a query of more than ${most} parts`);
  }
}

/**
 * A conjunction under construction. All that is positive goes into one match, so that the planner may start from
 * the most selective part, in whichever store. Negation and `or` become tests on the match's rows.
 */
export class Clause {
  readonly atoms: Atom[] = [];
  readonly negated: (readonly Atom[])[] = [];
  readonly conditions: Expression[] = [];
  readonly tests: Test[] = [];

  constructor(readonly scope: Scope) {}

  member(type: ClassType, subject: Variable): this {
    this.atoms.push(makeAtom(type.predicate, [subject]));
    return this;
  }

  /** Adds the atoms behind a field, and returns the variable of its value. */
  follow(
    field: ScalarField | LinkField,
    subject: Variable,
    value: Variable = this.scope.variable(field.name),
  ): Variable {
    const locals = bodyVariables(field.body).filter((variable) => variable !== SELF && variable !== VALUE);
    const names = new Map(locals.map((variable) => [variable, this.scope.variable('local')]));
    const { atoms, negated, conditions } = substituteBody(field.body, names.set(SELF, subject).set(VALUE, value));
    this.scope.count(1);
    this.atoms.push(...atoms);
    this.negated.push(...negated);
    this.conditions.push(...conditions);
    return value;
  }

  /** Adds a test on an object of this type, with a branch for each builder. */
  test(type: ClassType, subject: Variable, holds: boolean, builders: readonly ((branch: Clause) => unknown)[]): void {
    const branches = builders.map((build) => {
      const branch = new Clause(this.scope);
      build(branch);
      return variablesOf(branch.atoms).includes(subject) ? branch : branch.member(type, subject);
    });
    this.tests.push({ subject, holds, branches });
  }

  /** The distinct tuples of the outputs. */
  algebra(outputs: readonly Variable[]): Algebra {
    const { atoms, negated, conditions, tests } = this;
    const variables = [...new Set([...outputs, ...tests.map((test) => test.subject)])];
    let node: Algebra = { kind: 'match', variables, body: { atoms, negated, conditions } };
    for (const test of tests) {
      const variable = this.scope.variable('found');
      const input: Algebra = { kind: 'exists', input: node, test: matchesOf(test), variable };
      node = { kind: 'filter', input, condition: test.holds ? variable : call('not', variable) };
    }
    if (tests.length) node = { kind: 'project', input: node, variables: outputs };
    return variables.length > outputs.length ? { kind: 'distinct', input: node } : node;
  }
}

function matchesOf({ subject, branches }: Test): Algebra {
  const inputs = branches.map((branch) => branch.algebra([subject]));
  return inputs.length === 1 ? inputs[0]! : { kind: 'union', inputs };
}
