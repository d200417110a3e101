import { makeAtom, type Atom } from './atom.js';
import type { Body } from './body.js';
import type { Expression } from './expression.js';
import type { Term } from './term.js';

/** Replaces terms, usually variables, all at once. */
export type Substitution = ReadonlyMap<Term, Term>;

export function substituteAtom(atom: Atom, substitution: Substitution): Atom {
  return makeAtom(
    atom.predicate,
    atom.terms.map((term) => substitution.get(term) ?? term),
  );
}

export function substituteExpression(expression: Expression, substitution: Substitution): Expression {
  if (typeof expression === 'string') return substitution.get(expression) ?? expression;
  return { operator: expression.operator, args: expression.args.map((arg) => substituteExpression(arg, substitution)) };
}

export function substituteBody(body: Body, substitution: Substitution): Body {
  return {
    atoms: body.atoms.map((atom) => substituteAtom(atom, substitution)),
    negated: body.negated.map((atoms) => atoms.map((atom) => substituteAtom(atom, substitution))),
    conditions: body.conditions.map((condition) => substituteExpression(condition, substitution)),
  };
}
