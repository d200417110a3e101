import {
  boundVariables,
  isVariable,
  makeAtom,
  predicateKey,
  TRIPLE,
  type Atom,
  type Predicate,
  type Rule,
} from '../../logic/index.js';
import { tripleOf } from '../../logic/unification.js';
import type { Clause } from './compiled-rule.js';
import { MERGED, SAME_AS } from './equality.js';
import { RelationLayout, generalAtom } from './layout.js';
import type { Tables } from './tables.js';

const STEP = '*step ';

/**
 * How atoms and rules are spelled in the tables. If a rule ranges over predicates, all unary and binary atoms share the
 * relation `triple`. Otherwise a transitive predicate has a second relation, of its single steps: extending paths by
 * one step costs n² on a chain, where joining paths with paths costs n³.
 */
export class Encoding {
  private readonly transitive: Set<string> = new Set();

  constructor(
    rules: readonly Rule[],
    readonly asTriples: boolean,
  ) {
    if (asTriples) return;
    for (const rule of rules) if (isTransitivity(rule)) this.transitive.add(predicateKey(rule.head[0]!));
    // A second atom in an existential head would make the restricted chase invent more.
    for (const { head, body } of this.transitive.size ? rules : []) {
      const bound = boundVariables(body);
      for (const atom of head)
        if (atom.terms.some((term) => isVariable(term) && !bound.has(term))) this.transitive.delete(predicateKey(atom));
    }
  }

  spell(atom: Atom): Atom {
    const triple = this.asTriples && tripleOf(atom);
    return triple ? { predicate: TRIPLE, terms: triple } : atom;
  }

  /** The atom of the user that a row stands for. */
  static read({ predicate, terms }: Atom): Atom {
    if (predicate === MERGED.predicate) return { predicate: SAME_AS, terms };
    return makeAtom(predicate.startsWith(STEP) ? predicate.slice(STEP.length) : predicate, terms);
  }

  /** `stepFirst` is for searches that know where a path ends. */
  clause(rule: Rule, stepFirst: boolean = false): Clause {
    const { head, equalities, body } = rule;
    if (this.transitive.size && isTransitivity(rule) && this.transitive.has(predicateKey(head[0]!))) {
      const isFirst = (atom: Atom): boolean => atom.terms[0] === head[0]!.terms[0];
      const atoms = body.atoms.map((atom) => (isFirst(atom) === stepFirst ? stepOf(atom) : atom));
      return { head, body: { ...body, atoms }, origin: { rule, premises: atoms } };
    }
    if (!this.asTriples && !this.transitive.size)
      return { head, equalities, body, origin: { rule, premises: body.atoms } };
    const spellAll = (atoms: readonly Atom[]): Atom[] => atoms.map((atom) => this.spell(atom));
    const atoms = spellAll(body.atoms);
    return {
      head: head.flatMap((atom) => this.copiesOf(atom)),
      equalities,
      body: { atoms, negated: body.negated.map(spellAll), conditions: body.conditions },
      origin: { rule, premises: atoms },
    };
  }

  /** Where the predicate's atoms are read. */
  layout(predicate: Predicate, tables: Tables): RelationLayout {
    return new RelationLayout(tables, this.spell(generalAtom(predicate)));
  }

  /** Everywhere that its stated atoms go. */
  layouts(predicate: Predicate, tables: Tables): RelationLayout[] {
    return this.copiesOf(generalAtom(predicate)).map((atom) => new RelationLayout(tables, atom));
  }

  private copiesOf(atom: Atom): Atom[] {
    return this.transitive.has(predicateKey(atom)) ? [atom, stepOf(atom)] : [this.spell(atom)];
  }
}

function stepOf({ predicate, terms }: Atom): Atom {
  return { predicate: STEP + predicate, terms };
}

/** `p(X, Z) :- p(X, Y), p(Y, Z).` */
function isTransitivity({ head, equalities, body }: Rule): boolean {
  if (head.length !== 1 || body.atoms.length !== 2) return false;
  if (equalities.length || body.negated.length || body.conditions.length) return false;
  const { predicate, terms } = head[0]!;
  if ([...head, ...body.atoms].some((atom) => atom.predicate !== predicate || atom.terms.length !== 2)) return false;
  const [x, z] = terms;
  const y = body.atoms.find((atom) => atom.terms[0] === x)?.terms[1];
  const closes = body.atoms.some((atom) => atom.terms[0] === y && atom.terms[1] === z);
  return closes && new Set([x!, y!, z!].filter(isVariable)).size === 3;
}
