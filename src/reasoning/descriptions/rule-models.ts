import {
  allAtoms,
  bodyOf,
  isInvented,
  isName,
  nameTerm,
  substituteAtom,
  substituteExpression,
  type Body,
  type Constraint,
  type Rule,
  type Substitution,
  type Term,
  type Theory,
} from '../../logic/index.js';
import { START, tester } from '../../query/index.js';
import { computedVariable, relevantRules } from '../analysis/index.js';
import {
  Expansion,
  UNBOUND,
  allMatches,
  firstMatch,
  type Dependency,
  type Graph,
  type Work,
} from '../expansion/index.js';
import { freezeTheory, type FrozenTheory } from '../optimisation/index.js';
import { labelsAt } from './blocking.js';
import { labelled } from './path-atoms.js';

/** The classes of one thing. */
export type Type = readonly Term[];

/** What the rules force on every thing of a type. */
export interface Consequences {
  readonly isContradictory: boolean;
  readonly type: Type;
  /** The types of the other things that must then exist. */
  others(): Type[];
}

/** How many facts a chase may add: for a first look, and for a closer one. */
export const CHASE_SIZES = [100, 5000];

/**
 * What rules of any shape say about classes, by the chase of a few things. The chase proves what must hold. To prove
 * that something can hold takes a finite model of every rule, for which invented things are reused.
 */
export class RuleModels {
  /** The statements that bear on the classes. */
  readonly statements: readonly (Rule | Constraint)[];
  /** Where one matches, no model can be trusted. */
  readonly gaps: readonly Body[];
  private readonly sure: Chase;
  private readonly possible: Chase;

  constructor(theory: Theory, classes: readonly Term[]) {
    const { constraints, top, ontology } = theory;
    const asked = classes.map((name) => labelled(name));
    const read = [...constraints.map(({ body }) => body), ...(ontology?.gaps ?? [])].flatMap(allAtoms);
    const rules = top === undefined ? relevantRules(theory.rules, [...asked, ...read]) : theory.rules;
    this.statements = [...rules, ...constraints];
    const isOpaque = (own: Rule | Constraint): boolean =>
      (own.kind === 'rule' && own.aggregation !== undefined) || computedVariable(own.body) !== undefined;
    const [opaque, clear] = [this.statements.filter(isOpaque), this.statements.filter((own) => !isOpaque(own))];
    this.gaps = [
      ...(ontology?.gaps ?? []),
      ...opaque.map((own) => bodyOf(own.kind === 'rule' && own.aggregation ? [] : own.body.atoms)),
    ];
    const monotone = clear.filter(({ body }) => !body.negated.length);
    // More facts can make a negation false, and a statement whose negation is false says nothing.
    const defused = clear
      .filter(({ body }) => body.negated.length)
      .map(({ body }): Rule => ({
        kind: 'rule',
        head: body.negated[0]!,
        equalities: [],
        body: { ...body, negated: [] },
      }));
    const frozen = (statements: readonly (Rule | Constraint)[]): FrozenTheory =>
      freezeTheory(
        {
          ...theory,
          rules: statements.filter((own) => own.kind === 'rule'),
          constraints: statements.filter((own) => own.kind === 'constraint'),
        },
        { kind: 'query', answer: [], body: bodyOf([...asked, ...read]) },
      );
    this.sure = new Chase(frozen(monotone), false);
    this.possible = new Chase(frozen([...monotone, ...defused]), true);
  }

  /** Its `others` must be read before the next question. */
  *consequences(type: Type, size: number): Work<Consequences> {
    const { graph } = this.sure;
    const roots = yield* this.sure.run([type], size);
    return {
      isContradictory: graph.clash !== undefined,
      type: typeOf(graph, roots[0]!),
      others: () => otherTypes(graph, roots),
    };
  }

  /** Looks for a model in which different things have just these types. If it finds one, gives the other things' types. */
  *model(types: readonly Type[], size: number): Work<(() => Type[]) | undefined> {
    const { graph } = this.possible;
    const roots = yield* this.possible.run(types, size);
    if (graph.clash || new Set(roots.map((root) => graph.find(root))).size < roots.length) return undefined;
    if (roots.some((root, i) => typeOf(graph, root).some((name) => !types[i]!.includes(name)))) return undefined;
    for (const { atoms, negated } of this.gaps)
      if (!negated.flat().some((atom) => graph.get(atom)) && (yield* firstMatch(graph, atoms, UNBOUND)))
        return undefined;
    return () => otherTypes(graph, roots);
  }
}

function typeOf(graph: Graph, node: Term): Type {
  return labelsAt(graph, graph.find(node)).filter(isName);
}

function otherTypes(graph: Graph, roots: readonly Term[]): Type[] {
  const kept = roots.map((root) => graph.find(root));
  return graph.nodes().flatMap((node) => (kept.includes(node) ? [] : [typeOf(graph, node)]));
}

/** One graph for all questions, so that the facts among the rules are taken in once. */
class Chase {
  readonly graph: Graph;
  private readonly expansion: Expansion;
  private mark: number | undefined;

  /** With `closes` it goes on to a model, in which an invented term is just another name. */
  constructor(
    private readonly theory: FrozenTheory,
    private readonly closes: boolean,
  ) {
    this.expansion = new Expansion(theory.dependencies, theory);
    this.graph = this.expansion.graph;
  }

  /** Starts afresh from a thing of each type, and gives those. */
  *run(types: readonly Type[], size: number): Work<Term[]> {
    const { graph, expansion } = this;
    if (this.mark === undefined) yield* this.saturate();
    graph.trail.undo((this.mark ??= graph.trail.mark()));
    const roots = types.map((type) => {
      const root = graph.invent();
      for (const name of type) graph.add(labelled(name, root));
      return root;
    });
    yield* this.saturate();
    for (const most = graph.size + size; expansion.growth.next && !graph.clash && graph.size < most;) {
      yield* expansion.growRound(most);
      yield* this.saturate();
    }
    if (this.closes) yield* this.close();
    return roots;
  }

  /** Each rule now gives all its matches the same new things, so that the graph cannot grow for ever. */
  private *close(): Work<void> {
    const { graph, expansion } = this;
    const shared = new Map<Dependency, Substitution>();
    for (let trigger; !graph.clash && (trigger = expansion.growth.take());) {
      if (yield* expansion.isMet(trigger)) continue;
      const { dependency, existentials, binding } = trigger;
      if (!shared.has(dependency)) shared.set(dependency, new Map(existentials.map((own) => [own, graph.invent()])));
      const terms = new Map([...binding, ...shared.get(dependency)!]);
      for (const { predicate, terms: own } of dependency.head!)
        graph.add({ predicate, terms: own.map((term) => terms.get(term) ?? term) });
      yield* this.saturate();
    }
  }

  /** A statement with comparisons applies where they are true. */
  private *saturate(): Work<void> {
    const { graph, expansion, theory } = this;
    do {
      yield* expansion.saturate();
      for (const { body, pass } of graph.clash ? [] : theory.guards) {
        for (const { binding } of yield* allMatches(graph, body.atoms, UNBOUND)) {
          const values = new Map([...binding].map(([variable, term]) => [variable, this.valueOf(term)]));
          if (body.conditions.every((condition) => tester(substituteExpression(condition, values), START)(0)))
            graph.add(substituteAtom(pass, binding));
          yield;
        }
      }
    } while (graph.agenda.next && !graph.clash);
  }

  private valueOf(term: Term): Term {
    const kept = this.graph.find(term);
    return this.closes && isInvented(kept) ? nameTerm(`urn:thing:${kept.slice(1)}`) : kept;
  }
}
