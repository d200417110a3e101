import { isVariable, predicateKey, variableTerm, type Atom, type Term } from '../../logic/index.js';
import { isAuxiliary } from './conjunction.js';
import type { PieceRule } from './piece-rule.js';

/** Wider atoms can be permuted in too many ways to list. */
const MAX_ARITY = 4;
const FREE = -1;
const NO_LINKS: Link[] = [];

/** An atom related to a given one. Each of its terms is the given atom's at that index, or is `FREE`. */
interface Link {
  readonly predicate: Term;
  readonly picks: readonly number[];
}

/** Whether the rule only renames, reorders or drops: a subclass, subproperty, inverse, domain or range. */
export function isHierarchical({ head, body }: PieceRule): boolean {
  const isPlain = (atom: Atom): boolean =>
    !isAuxiliary(atom) &&
    atom.terms.length <= MAX_ARITY &&
    atom.terms.every((term, index) => isVariable(term) && atom.terms.indexOf(term) === index);
  return head.existentials.size === 0 && body.length === 1 && isPlain(body[0]!) && isPlain(head.atoms[0]!);
}

/** Hierarchical rules, compiled into a preorder on atoms (König, Leclère and Mugnier, 2015). */
export class Hierarchy {
  private readonly upward: Links = new Links();
  private readonly downward: Links = new Links();
  private readonly flat: boolean;
  private freeVariables: number = 0;

  constructor(rules: readonly PieceRule[]) {
    this.flat = rules.length === 0;
    for (const { head, body } of rules) {
      this.upward.add(body[0]!, head.atoms[0]!);
      this.downward.add(head.atoms[0]!, body[0]!);
    }
  }

  /** The atoms and all that follows from them. */
  saturate(atoms: readonly Atom[]): readonly Atom[] {
    if (this.flat) return atoms;
    const all: Atom[] = [];
    for (const atom of atoms) this.follow(this.upward, atom, all);
    return all;
  }

  /** The atom, then each other atom that implies it. A term that does not matter is a variable used nowhere else. */
  alternatives(atom: Atom): Atom[] {
    return this.follow(this.downward, atom);
  }

  private follow(links: Links, atom: Atom, found: Atom[] = []): Atom[] {
    const closure = links.closure(atom);
    found.push(atom);
    for (let i = 1; i < closure.length; i++) {
      const { predicate, picks } = closure[i]!;
      const terms = picks.map((pick) =>
        pick === FREE ? variableTerm(`#any${this.freeVariables++}`) : atom.terms[pick]!,
      );
      found.push({ predicate, terms });
    }
    return found;
  }
}

/** One direction of the preorder. Closures are made on demand, since a query meets few of an ontology's predicates. */
class Links {
  private readonly direct: Map<string, Link[]> = new Map();
  private readonly names: Set<Term> = new Set();
  /** By arity, then by name. */
  private readonly closures: Map<Term, Link[]>[] = [];

  add(from: Atom, to: Atom): void {
    const key = predicateKey(from);
    this.names.add(from.predicate);
    if (!this.direct.has(key)) this.direct.set(key, []);
    this.direct.get(key)!.push({ predicate: to.predicate, picks: to.terms.map((term) => from.terms.indexOf(term)) });
  }

  /** If it is not empty, the atom itself comes first. */
  closure(atom: Atom): readonly Link[] {
    const known = (this.closures[atom.terms.length] ??= new Map());
    let closure = known.get(atom.predicate);
    if (closure) return closure;
    closure = this.reach(atom);
    // The rules bound what is remembered, and not the names that queries bring.
    if (closure.length) known.set(atom.predicate, closure);
    return closure;
  }

  private reach({ predicate, terms }: Atom): Link[] {
    if (!this.names.has(predicate)) return NO_LINKS;
    const keyOf = (link: Link): string => `${link.predicate} ${link.picks.join()}`;
    const itself = { predicate, picks: terms.map((_, index) => index) };
    const reached = new Map<string, Link>([[keyOf(itself), itself]]);
    for (const { predicate: name, picks } of reached.values()) {
      for (const step of this.direct.get(predicateKey({ name, arity: picks.length })) ?? []) {
        const link = { predicate: step.predicate, picks: step.picks.map((pick) => picks[pick] ?? FREE) };
        reached.set(keyOf(link), link);
      }
    }
    return [...reached.values()];
  }
}
