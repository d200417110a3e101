import { isName, isVariable, type Term, type Variable } from './term.js';
import { RDF_TYPE, TRIPLE } from './vocabulary.js';

export interface Atom {
  /** A name. */
  readonly predicate: Term;
  readonly terms: readonly Term[];
}

/** `p/1` and `p/2` are two predicates. */
export interface Predicate {
  readonly name: Term;
  readonly arity: number;
}

/** The atom in its one spelling: `triple(s, p, o)` becomes `p(s, o)` and `rdf:type(s, c)` becomes `c(s)`, where p and c are names. */
export function makeAtom(predicate: Term, terms: readonly Term[]): Atom {
  const second = terms[1];
  if (second !== undefined) {
    if (predicate === TRIPLE && terms.length === 3 && isName(second)) return makeAtom(second, [terms[0]!, terms[2]!]);
    if (predicate === RDF_TYPE && terms.length === 2 && isName(second))
      return { predicate: second, terms: [terms[0]!] };
  }
  return { predicate, terms };
}

export function predicateOf(atom: Atom): Predicate {
  return { name: atom.predicate, arity: atom.terms.length };
}

/** `name/arity`, for maps and messages. */
export function predicateKey(of: Predicate | Atom): string {
  return 'arity' in of ? `${of.name}/${of.arity}` : `${of.predicate}/${of.terms.length}`;
}

/** The atom as text; equal atoms give equal text. */
export function atomText(atom: Atom): string {
  return `${atom.predicate}(${atom.terms.join(', ')})`;
}

/** The variables of the atoms, once each, in order of appearance. */
export function variablesOf(atoms: readonly Atom[]): Variable[] {
  // Every evaluation asks this several times, and flatMap is slow.
  const variables = new Set<Variable>();
  for (const { terms } of atoms) for (const term of terms) if (isVariable(term)) variables.add(term);
  return [...variables];
}
