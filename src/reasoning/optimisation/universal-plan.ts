import {
  assignmentOf,
  bodyOf,
  call,
  expressionVariables,
  isInvented,
  isVariable,
  makeAtom,
  substituteExpression,
  variableTerm,
  variablesOf,
  bodyVariables,
  type Atom,
  type Body,
  type Expression,
  type Match,
  type Term,
  type Variable,
} from '../../logic/index.js';
import {
  Expansion,
  allMatches,
  firstMatch,
  unite,
  type Fact,
  type Graph,
  type Reasons,
  type Trigger,
  type Work,
} from '../expansion/index.js';
import { judge } from './comparisons.js';
import { indispensable } from './indispensable.js';
import type { IntegrityConstraints } from './integrity-constraints.js';

/** The chase need not end, and a part of it is as sound as the whole. So it stops after these rounds of new nodes, or atoms. */
const MAX_ROUNDS = 4;
const MAX_NEW_ATOMS = 400;

/** Stored data obeys a key to the letter, so two constants that it would equate are a contradiction. */
const apart = (_kept: Term, dropped: Term): boolean => !isVariable(dropped) && !isInvented(dropped);

/** Why some atoms answer the query. */
export interface Proof {
  /** The atoms that the proof starts from. */
  readonly used: readonly Fact[];
  /** Why this atom of the query follows. */
  reasonsFor(atom: Atom): Reasons;
}

/** A query together with all that follows from it. Each equivalent query that is worth a look is a part of this one. */
export class UniversalPlan {
  private readonly expansion: Expansion;
  /** The variables that matter outside the positive atoms, those given from outside first. */
  private readonly fixed: readonly Variable[];
  private readonly written: ReadonlySet<Variable>;

  constructor(
    private readonly match: Match,
    given: readonly Variable[],
    private readonly integrity: IntegrityConstraints,
  ) {
    const { atoms, negated, conditions } = match.body;
    const inAtoms = new Set(variablesOf(atoms));
    const outer = [
      ...given,
      ...match.variables,
      ...variablesOf(negated.flat()),
      ...conditions.flatMap(expressionVariables),
    ];
    this.fixed = [...new Set(outer)].filter((variable) => inAtoms.has(variable));
    this.written = new Set([...outer, ...bodyVariables(match.body)]);
    this.expansion = new Expansion(integrity.dependencies, { apart });
    for (const variable of this.fixed) this.graph.addNode(variable);
    for (const atom of atoms) this.graph.add(atom);
  }

  get graph(): Graph {
    return this.expansion.graph;
  }

  *chase(): Work<void> {
    const maxSize = this.graph.size + MAX_NEW_ATOMS;
    yield* this.expansion.saturate();
    for (let round = 0; round < MAX_ROUNDS; round++) yield* this.expansion.growRound(maxSize, this.isWanted);
    if (this.integrity.hasBounds && !this.graph.clash) yield* this.testBounds();
  }

  /** Each required foreign key leads to more of them, so away from the query's own terms only a promising one is followed. */
  private readonly isWanted = ({ dependency, binding }: Trigger): boolean =>
    [...binding.values()].some((node) => !isInvented(node)) ||
    this.integrity.mayLeadTo(dependency, this.match.body.atoms);

  /** Clashes if the query's comparisons imply those of a constraint whose atoms it holds. */
  private *testBounds(): Work<void> {
    const { graph, integrity } = this;
    const own = new Map(this.fixed.map((variable) => [variable, graph.find(variable)]));
    const assumed = this.match.body.conditions.map((condition) => substituteExpression(condition, own));
    const predicates = new Set(graph.facts().map((fact) => fact.predicate));
    for (const { name, body } of [...predicates].flatMap((predicate) => integrity.boundsOn(predicate))) {
      for (const { binding, reasons } of yield* allMatches(graph, body.atoms)) {
        yield;
        const isImplied = (condition: Expression): boolean =>
          expressionVariables(condition).every((variable) => binding.has(variable)) &&
          judge(substituteExpression(condition, binding), assumed, (term) => integrity.isRigid(term)) === true;
        if (body.conditions.every(isImplied))
          return graph.fail(graph.withMerges(unite(reasons, new Set([name])), this.fixed));
      }
    }
  }

  /** The query's own atoms, after the merges. */
  original(): Fact[] {
    return [...new Set(this.match.body.atoms.map((atom) => this.graph.get(atom)!))];
  }

  indispensable(): Set<Fact> {
    return indispensable(this.original(), this.fixed, this.graph, this.integrity);
  }

  /** The atoms that a plan may read: those that touch the query's own terms. */
  candidates(): Fact[] {
    return this.graph.facts().filter(({ terms }) => terms.length === 0 || !terms.every(isInvented));
  }

  /** Chases back from the atoms to the query. Earlier atoms are preferred as premises. */
  *prove(atoms: readonly Fact[]): Work<Proof | undefined> {
    const back = new Expansion(this.integrity.dependencies, { apart });
    const { graph } = back;
    atoms.forEach((atom, index) => graph.add(this.readable(atom), new Set([index])));
    const goal = this.match.body.atoms;
    const start = { binding: new Map(this.fixed.map((v) => [v, this.graph.find(v)])), reasons: new Set<number>() };
    const maxSize = graph.size + MAX_NEW_ATOMS;
    let found = yield* firstMatch(graph, goal, start);
    for (let round = 0; !found && round <= MAX_ROUNDS && (round === 0 || back.growth.next); round++) {
      yield* round === 0 ? back.saturate() : back.growRound(maxSize, this.isWanted);
      if (graph.clash) return undefined;
      found = yield* firstMatch(graph, goal, start);
    }
    if (!found) return undefined;
    const { binding, reasons } = found;
    return {
      used: atoms.filter((_, index) => reasons.has(index)),
      reasonsFor: ({ predicate, terms }: Atom): Reasons => {
        const nodes = terms.map((term) => binding.get(term) ?? term);
        return graph.withMerges(graph.get({ predicate, terms: nodes })!.reasons, nodes);
      },
    };
  }

  /** The query with these atoms in place of its own. An equality binds each variable that was merged away. */
  bodyOf(atoms: readonly Atom[]): Body {
    const { negated, conditions } = this.match.body;
    const equalities = this.merged().map((variable) => call('same', variable, this.graph.find(variable)));
    return { atoms: atoms.map((atom) => this.readable(atom)), negated, conditions: [...conditions, ...equalities] };
  }

  /** Some atoms of a plan to be, with the equalities that bind their variables to constants. */
  partOf(atoms: readonly Atom[]): Body {
    const body = this.bodyOf(atoms);
    return bodyOf(
      body.atoms,
      body.conditions.filter((condition) => assignmentOf(condition, new Set())),
    );
  }

  merged(): Variable[] {
    return this.fixed.filter((variable) => this.graph.find(variable) !== variable);
  }

  /** The atom with a new variable for each invented node. */
  readable({ predicate, terms }: Atom): Atom {
    const rename = (node: Term): Term => {
      let variable = variableTerm(`#any${node.slice(1)}`);
      while (this.written.has(variable)) variable += '_';
      return variable;
    };
    return makeAtom(
      predicate,
      terms.map((term) => (isInvented(term) ? rename(term) : term)),
    );
  }
}
