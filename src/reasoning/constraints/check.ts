import {
  boundVariables,
  call,
  substituteAtom,
  type Atom,
  type Body,
  type Constraint,
  type Expression,
  type Rule,
  type Term,
  type Theory,
} from '../../logic/index.js';
import type { Violation } from '../reasoning.js';

/** A body that must have no match. Its `rule` concludes `flag` of each match, so the chase keeps those up to date too. */
export interface Check {
  readonly statement: Rule | Constraint;
  readonly body: Body;
  /** Its terms are the variables that the body binds. */
  readonly flag: Atom;
  readonly rule: Rule;
}

export function checksOf({ rules, constraints, uniqueNames }: Theory): Check[] {
  const clashes = rules.flatMap((rule) =>
    rule.equalities.map(([a, b]) => ({
      statement: rule,
      body: { ...rule.body, conditions: [...rule.body.conditions, call('different', a, b), clash(a, b, uniqueNames)] },
    })),
  );
  return [...constraints.map((statement) => ({ statement, body: statement.body })), ...clashes].map(
    ({ statement, body }, i): Check => {
      const flag = { predicate: `*violation ${i}`, terms: [...boundVariables(body)] };
      const { label, place } = statement;
      return { statement, body, flag, rule: { kind: 'rule', label, place, head: [flag], equalities: [], body } };
    },
  );
}

/** `terms` are the values of the flag's variables. */
export function violationOf({ statement, body, flag }: Check, terms: readonly Term[]): Violation {
  const values = new Map(flag.terms.map((variable, i) => [variable, terms[i]!]));
  return { constraint: statement, atoms: body.atoms.map((atom) => substituteAtom(atom, values)) };
}

/** Whether two different terms cannot be equal. */
function clash(a: Term, b: Term, uniqueNames: boolean): Expression {
  const known = [a, b].map((term) => call('not', call('isblank', term)));
  return call('and', ...known, ...(uniqueNames ? [] : [call('or', call('isliteral', a), call('isliteral', b))]));
}
