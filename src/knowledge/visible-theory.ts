import { TRIPLE, RDF_TYPE, allAtoms, type Atom, type Constraint, type Rule, type Theory } from '../logic/index.js';
import { relevantRules } from '../reasoning/index.js';
import type { Visibility } from './options.js';

/** An atom that ranges over predicates meets only the visible ones. */
export function isVisible({ predicate }: Atom, visible: Visibility): boolean {
  return predicate === TRIPLE || predicate === RDF_TYPE || visible(predicate);
}

/** The rules that a role may use: nothing that it derives, and no proof or plan, then depends on a hidden predicate. */
export function visibleTheory(theory: Theory, visible: Visibility): Theory {
  const shows = (atom: Atom): boolean => isVisible(atom, visible);
  const isOpen = (clause: Rule | Constraint): boolean =>
    allAtoms(clause.body).every(shows) && (clause.kind === 'constraint' || clause.head.every(shows));
  // A negation or an aggregate over atoms that the role derives only in part would conclude what is not so.
  const isSound = (clause: Rule | Constraint): boolean => {
    const whole = clause.kind === 'rule' && clause.aggregation ? allAtoms(clause.body) : clause.body.negated.flat();
    return !whole.length || relevantRules(theory.rules, whole).every(isOpen);
  };
  const keeps = (clause: Rule | Constraint): boolean => isOpen(clause) && isSound(clause);
  return { ...theory, rules: theory.rules.filter(keeps), constraints: theory.constraints.filter(keeps) };
}
