import {
  isLiteral,
  isName,
  isVariable,
  predicateOf,
  type Atom,
  type Body,
  type Constraint,
  type Predicate,
  type Rule,
  type Term,
  type Theory,
} from '../../logic/index.js';
import { PredicateIndex, onePerPredicate } from '../analysis/index.js';
import { Dependencies, type Dependency } from '../expansion/index.js';
import { THING } from '../individuals.js';
import { isPlain, nameOf, solveEqualities, toDependency } from './statements.js';

/** A constraint with comparisons, which applies only where the query's own comparisons imply them. */
export interface Bound {
  readonly name: string;
  readonly body: Body;
}

/** What follows from a dependency's head with no further new node. */
interface Outlook {
  readonly predicates: ReadonlySet<Term>;
  /** Whether a constraint, or a join with another predicate, reads one of them. */
  readonly interacts: boolean;
}

/** What is sure to hold among the atoms that queries see: the stored ones, and all that the theory derives from them. */
export class IntegrityConstraints {
  readonly dependencies: Dependencies = new Dependencies();
  /** The constants that a trusted statement names. To all of them, any other two constants are alike. */
  readonly constants: Set<Term> = new Set();
  private readonly bounds: Map<Term, Bound[]> = new Map();
  private readonly mentions: Map<string, Predicate[]> = new Map();
  /** For each head atom of a predicate, the positions of the invented terms that nothing else in the head holds. */
  private readonly conclusions: Map<Term, number[][]> = new Map();
  /** The predicates that an equality relates to another predicate, so that an invented term may get a value. */
  private readonly equated: Set<Term> = new Set();
  private readonly outlooks: Map<Dependency, Outlook> = new Map();
  private readonly derived: PredicateIndex<true> = new PredicateIndex();
  private readonly mergesTerms: boolean;

  constructor(theory: Theory, declared: Theory) {
    for (const { head } of theory.rules) for (const atom of onePerPredicate(head)) this.derived.add(atom, true);
    if (theory.top !== undefined) this.derived.add({ predicate: theory.top, terms: ['X'] }, true);
    if (theory.ontology) this.derived.add({ predicate: THING, terms: ['X'] }, true);
    this.mergesTerms = theory.rules.some((rule) => rule.equalities.length > 0);

    for (const written of [...theory.rules, ...theory.constraints]) {
      if (!written.body.atoms.length || (written.kind === 'rule' && written.aggregation)) continue;
      const statement = solveEqualities(written);
      // Terms that a rule equates are aliases, not identical as a plan's "=" needs them to be.
      this.trust(statement.kind === 'rule' ? { ...statement, equalities: [] } : statement, nameOf(written));
    }
    for (const written of [...declared.rules, ...declared.constraints]) {
      const statement = solveEqualities(written);
      // A declaration speaks of stored atoms. It says nothing of matches that only derived atoms or merged terms bring about.
      if (statement.body.atoms.some((atom) => this.isDerived(predicateOf(atom)))) continue;
      if (!this.mergesTerms || survivesMerging(statement)) this.trust(statement, nameOf(written));
    }
  }

  get isEmpty(): boolean {
    return this.mentions.size === 0;
  }

  /** Whether anything may follow from the atom. */
  reads({ predicate }: Atom): boolean {
    return this.dependencies.reading(predicate).length > 0 || this.bounds.has(predicate);
  }

  /** Whether a dependency may conclude the atom with its pinned terms in place. */
  mayConclude({ predicate, terms }: Atom, isPinned: (term: Term) => boolean): boolean {
    const fits = (loose: readonly number[]): boolean =>
      this.equated.has(predicate) || !loose.some((at) => at < terms.length && isPinned(terms[at]!));
    return this.conclusions.get(predicate)?.some(fits) ?? false;
  }

  /** Whether the dependency's head may soon give an atom of one of these predicates, a clash, or a part of a join. */
  mayLeadTo(dependency: Dependency, atoms: readonly Atom[]): boolean {
    let outlook = this.outlooks.get(dependency);
    if (!outlook) this.outlooks.set(dependency, (outlook = this.outlookOf(dependency)));
    return outlook.interacts || atoms.some(({ predicate }) => outlook.predicates.has(predicate));
  }

  private outlookOf({ head = [] }: Dependency): Outlook {
    const predicates = new Set(head.map(({ predicate }) => predicate));
    let interacts = false;
    for (const predicate of predicates) {
      for (const { dependency, existentials } of this.dependencies.reading(predicate)) {
        interacts ||= !!dependency.alternatives || dependency.body.some((atom) => atom.predicate !== predicate);
        if (existentials.length === 0) for (const atom of dependency.head ?? []) predicates.add(atom.predicate);
      }
    }
    return { predicates, interacts };
  }

  /** The constraints with comparisons whose first atom has this predicate. */
  boundsOn(predicate: Term): readonly Bound[] {
    return this.bounds.get(predicate) ?? [];
  }

  get hasBounds(): boolean {
    return this.bounds.size > 0;
  }

  isDerived({ name, arity }: Predicate): boolean {
    return [...this.derived.near({ predicate: name, terms: Array(arity).fill('X') })].length > 0;
  }

  /** Whether the term is a constant that no rule can make equal to another. */
  isRigid(term: Term): boolean {
    return isLiteral(term) || (!this.mergesTerms && isName(term));
  }

  /** The predicates of the statements of this name. */
  predicatesOf(name: string): readonly Predicate[] {
    return this.mentions.get(name) ?? [];
  }

  private trust(statement: Rule | Constraint, name: string): void {
    const { body } = statement;
    const first = body.atoms[0]?.predicate;
    if (first === undefined || body.negated.length > 0) return;
    if (statement.kind === 'rule' && (!isPlain(body) || statement.head.length + statement.equalities.length === 0))
      return;
    if (isPlain(body)) this.dependencies.add({ ...toDependency(statement), reasons: new Set([name]) });
    else this.bounds.set(first, [...this.boundsOn(first), { name, body }]);

    const [head, equated] = statement.kind === 'rule' ? [statement.head, statement.equalities.flat()] : [[], []];
    const atoms = [...body.atoms, ...head];
    this.mentions.set(name, [...this.predicatesOf(name), ...atoms.map(predicateOf)]);
    for (const term of [...atoms.flatMap((atom) => atom.terms), ...equated])
      if (!isVariable(term)) this.constants.add(term);
    if (statement.kind === 'rule') this.noteConclusions(statement);
  }

  private noteConclusions({ head, equalities, body }: Rule): void {
    const uses = new Map<Term, number>();
    for (const { terms } of [...body.atoms, ...head])
      for (const term of terms) uses.set(term, (uses.get(term) ?? 0) + 1);
    const isLoose = (term: Term): boolean => isVariable(term) && uses.get(term) === 1;
    for (const { predicate, terms } of head) {
      if (!this.conclusions.has(predicate)) this.conclusions.set(predicate, []);
      this.conclusions.get(predicate)!.push(terms.flatMap((term, at) => (isLoose(term) ? [at] : [])));
    }
    const read = new Set(body.atoms.map((atom) => atom.predicate));
    if (equalities.length > 0 && read.size > 1) for (const predicate of read) this.equated.add(predicate);
  }
}

function survivesMerging(statement: Rule | Constraint): boolean {
  const terms = statement.body.atoms.flatMap((atom: Atom) => atom.terms);
  const joinsNothing = terms.every(isVariable) && new Set(terms).size === terms.length;
  return joinsNothing && isPlain(statement.body) && (statement.kind === 'constraint' || !statement.equalities.length);
}
