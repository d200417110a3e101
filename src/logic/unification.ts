import { variablesOf, type Atom } from './atom.js';
import type { Substitution } from './substitution.js';
import { isName, isVariable, type Term, type Variable } from './term.js';
import { RDF_TYPE, TRIPLE } from './vocabulary.js';

/** Whether the atom is `triple(S, P, O)` or `rdf:type(S, C)`, and so may stand for atoms of other predicates. */
export function isGeneric({ predicate, terms }: Atom): boolean {
  return terms.length === 3 ? predicate === TRIPLE : terms.length === 2 && predicate === RDF_TYPE;
}

/** Subject, predicate and object, if the atom can be read as a triple. */
export function tripleOf(atom: Atom): readonly Term[] | undefined {
  const { predicate, terms } = atom;
  if (!isName(predicate)) return undefined;
  if (terms.length === 1) return [terms[0]!, RDF_TYPE, predicate];
  if (terms.length === 2) return [terms[0]!, predicate, terms[1]!];
  return isGeneric(atom) ? terms : undefined;
}

/** The two lists of terms that must agree for the atoms to be one; undefined if they never can be. */
export function alignTerms(a: Atom, b: Atom): readonly [readonly Term[], readonly Term[]] | undefined {
  if (a.predicate === b.predicate && a.terms.length === b.terms.length) return [a.terms, b.terms];
  if (!isGeneric(a) && !isGeneric(b)) return undefined;
  const [left, right] = [tripleOf(a), tripleOf(b)];
  return left && right && [left, right];
}

const NONE: ReadonlySet<Variable> = new Set();

/** Extends a most general unifier so that the lists agree. The `rigid` variables behave as constants. */
export function unifyTerms(
  left: readonly Term[],
  right: readonly Term[],
  given: Substitution = new Map(),
  rigid: ReadonlySet<Variable> = NONE,
): Substitution | undefined {
  const unifier = new Map(given);
  for (let i = 0; i < left.length; i++) {
    let kept = unifier.get(left[i]!) ?? left[i]!;
    let replaced = unifier.get(right[i]!) ?? right[i]!;
    if (kept === replaced) continue;
    if (!isVariable(replaced) || rigid.has(replaced)) [kept, replaced] = [replaced, kept];
    if (!isVariable(replaced) || rigid.has(replaced)) return undefined;
    for (const [variable, value] of unifier) if (value === replaced) unifier.set(variable, kept);
    unifier.set(replaced, kept);
  }
  return unifier;
}

/** A rule's head, with its variables sorted by role. */
export interface Head {
  readonly atoms: readonly Atom[];
  readonly frontier: readonly Variable[];
  readonly existentials: ReadonlySet<Variable>;
}

export function headOf(atoms: readonly Atom[], bound: ReadonlySet<Variable>): Head {
  const variables = variablesOf(atoms);
  return {
    atoms,
    frontier: variables.filter((variable) => bound.has(variable)),
    existentials: new Set(variables.filter((variable) => !bound.has(variable))),
  };
}

export interface PieceUnifier {
  /** The indexes of the atoms that one application of the rule explains. */
  readonly piece: readonly number[];
  readonly unifier: Substitution;
}

/**
 * The most general single-piece unifiers whose first atom is `atoms[first]`. A term that the rule invents is new, so
 * every atom that mentions it must come from the same application: the piece grows until it holds them all.
 * The atoms and the head must share no variable.
 */
export function pieceUnifiers(atoms: readonly Atom[], first: number, head: Head): Iterable<PieceUnifier> {
  return growPiece(atoms, [first], new Map(), head);
}

function* growPiece(
  atoms: readonly Atom[],
  piece: readonly number[],
  given: Substitution,
  head: Head,
): Generator<PieceUnifier> {
  for (const headAtom of head.atoms) {
    const aligned = alignTerms(atoms[piece.at(-1)!]!, headAtom);
    const unifier = aligned && unifyTerms(aligned[0], aligned[1], given, head.existentials);
    if (!unifier) continue;
    const isNew = (term: Term): boolean => head.existentials.has(unifier.get(term) ?? term);
    if (head.frontier.some(isNew)) continue;
    const next = atoms.findIndex((atom, index) => atom.terms.some(isNew) && !piece.includes(index));
    if (next < 0) yield { piece, unifier };
    else if (next > piece[0]!) yield* growPiece(atoms, [...piece, next], unifier, head);
  }
}
