import { isVariable, type Atom, type Constraint, type Rule, type Theory } from '../../logic/index.js';
import { PredicateIndex } from '../analysis/index.js';
import { Dependencies } from '../expansion/index.js';
import { isPlain, nameOf, solveEqualities, toDependency } from './statements.js';

const known = new WeakMap<Theory, WeakMap<Theory, Dependencies>>();

/** What is sure to hold among the atoms that queries see: the stored ones, and all that the theory derives from them. */
export function trustedDependencies(theory: Theory, declared: Theory): Dependencies {
  const byDeclared = known.get(theory) ?? new WeakMap<Theory, Dependencies>();
  known.set(theory, byDeclared);
  if (!byDeclared.has(declared)) byDeclared.set(declared, select(theory, declared));
  return byDeclared.get(declared)!;
}

function select(theory: Theory, declared: Theory): Dependencies {
  const derived = new PredicateIndex<true>();
  for (const { head } of theory.rules) for (const atom of head) derived.add(atom, true);
  if (theory.top !== undefined) derived.add({ predicate: theory.top, terms: ['X'] }, true);
  const mergesTerms = theory.rules.some((rule) => rule.equalities.length > 0);

  const trusted = new Dependencies();
  const trust = (statement: Rule | Constraint, written: Rule | Constraint): void => {
    if (isPlain(statement.body)) trusted.add({ ...toDependency(statement), reasons: new Set([nameOf(written)]) });
  };
  for (const written of [...theory.rules, ...theory.constraints]) {
    const statement = solveEqualities(written);
    // Terms that a rule equates are aliases, not identical as a plan's "=" needs them to be.
    trust(statement.kind === 'rule' ? { ...statement, equalities: [] } : statement, written);
  }
  for (const written of [...declared.rules, ...declared.constraints]) {
    const statement = solveEqualities(written);
    // A declaration speaks of stored atoms. It says nothing of matches that only derived atoms or merged terms bring about.
    if (statement.body.atoms.some((atom) => [...derived.near(atom)].length > 0)) continue;
    if (!mergesTerms || survivesMerging(statement)) trust(statement, written);
  }
  return trusted;
}

function survivesMerging(statement: Rule | Constraint): boolean {
  const terms = statement.body.atoms.flatMap((atom: Atom) => atom.terms);
  const joinsNothing = terms.every(isVariable) && new Set(terms).size === terms.length;
  return joinsNothing && (statement.kind === 'constraint' || statement.equalities.length === 0);
}
