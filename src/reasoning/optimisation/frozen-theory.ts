import {
  TRIPLE,
  allAtoms,
  isLiteral,
  isName,
  isUnknown,
  predicateKey,
  variablesOf,
  type Atom,
  type Body,
  type Constraint,
  type Query,
  type Rule,
  type Term,
  type Theory,
} from '../../logic/index.js';
import { isGeneric, tripleOf } from '../../logic/unification.js';
import { Dependencies, type Dependency, type GraphOptions } from '../expansion/index.js';
import { isPlain, solveEqualities, toDependency } from './statements.js';

/** Marks the answer of the frozen query. */
export const ANSWER: Term = '#answer';

/** A body with comparisons or negation. Its statement applies only where `pass` has been added, once those are proved. */
export interface Guard {
  readonly body: Body;
  readonly pass: Atom;
}

/** A theory as the chase of a frozen query needs it. */
export interface FrozenTheory extends GraphOptions {
  readonly dependencies: Dependencies;
  readonly guards: readonly Guard[];
  /** Whether the term is a constant that stays itself, whatever the data. */
  isRigid(term: Term): boolean;
}

/** Forbids the container to give the frozen query's answer. The query is contained exactly if its chase then clashes. */
export function denial({ answer, body }: Query): Constraint {
  return { kind: 'constraint', body: { ...body, atoms: [{ predicate: ANSWER, terms: answer }, ...body.atoms] } };
}

export function freezeTheory({ rules, constraints, uniqueNames, top }: Theory, query: Query): FrozenTheory {
  const dependencies = new Dependencies();
  const guards: Guard[] = [];
  const statements = [...rules, ...constraints].map(solveEqualities);
  for (const statement of statements) {
    const { body } = statement;
    const pass = { predicate: `#pass${guards.length}`, terms: variablesOf(body.atoms) };
    if (!isPlain(body)) guards.push({ body, pass });
    dependencies.add(toDependency(statement, isPlain(body) ? body.atoms : [pass]));
  }
  const atoms = [...allAtoms(query.body), ...statements.flatMap(atomsIn)];
  if (atoms.some(isGeneric)) for (const bridge of bridges(atoms)) dependencies.add(bridge);

  const mergesTerms = rules.some((rule) => rule.equalities.length > 0);
  const isRigid = (term: Term): boolean =>
    isLiteral(term) || (isName(term) && uniqueNames) || (!mergesTerms && (isName(term) || isUnknown(term)));
  const apart = (kept: Term, dropped: Term): boolean => isRigid(dropped) || (isLiteral(kept) && isName(dropped));
  return { dependencies, guards, isRigid, apart, top };
}

function atomsIn(statement: Rule | Constraint): Atom[] {
  return [...allAtoms(statement.body), ...(statement.kind === 'rule' ? statement.head : [])];
}

/** Keeps each unary and binary predicate in step with its other spelling, as `triple(S, P, O)`. */
function bridges(atoms: readonly Atom[]): Dependency[] {
  return [...new Map(atoms.map((atom) => [predicateKey(atom), atom])).values()].flatMap(({ predicate, terms }) => {
    const atom = { predicate, terms: ['S', 'O'].slice(0, terms.length) };
    const spelled = terms.length <= 2 && tripleOf(atom);
    if (!spelled) return [];
    const triple = { predicate: TRIPLE, terms: spelled };
    return [
      { body: [atom], head: [triple] },
      { body: [triple], head: [atom] },
    ];
  });
}
