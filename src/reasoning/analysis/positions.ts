import { predicateKey, type Atom, type Rule, type Term } from '../../logic/index.js';
import { isGeneric, tripleOf } from '../../logic/unification.js';

/** A term, and the argument of a predicate where it stands. */
export interface Occurrence {
  readonly term: Term;
  readonly position: string;
}

const TRIPLE_POSITIONS = ['the subject of a triple', 'the predicate of a triple', 'the object of a triple'];

/** Reads the atoms of these rules by position. Once one atom is generic, all that it may match share its positions. */
export function occurrenceReader(rules: readonly Rule[]): (atom: Atom) => Occurrence[] {
  const asTriples = rules.some((rule) => rule.head.some(isGeneric) || rule.body.atoms.some(isGeneric));
  return (atom: Atom): Occurrence[] => {
    const triple = asTriples ? tripleOf(atom) : undefined;
    if (triple) return triple.map((term, index) => ({ term, position: TRIPLE_POSITIONS[index]! }));
    const key = predicateKey(atom);
    return atom.terms.map((term, index) => ({ term, position: `argument ${index + 1} of ${key}` }));
  };
}
