import {
  atomText,
  boundVariables,
  expressionText,
  expressionVariables,
  isInvented,
  isVariable,
  substituteAtom,
  substituteBody,
  variableTerm,
  variablesOf,
  type Atom,
  type Expression,
  type Query,
  type Substitution,
  type Variable,
} from '../../logic/index.js';
import { Expansion, Graph, NO_REASONS, allMatches, firstMatch, type Work } from '../expansion/index.js';
import { judge, partsOf, sampleValues } from './comparisons.js';
import { ANSWER, type FrozenTheory, type Guard } from './frozen-theory.js';

/** A comparison or negation that the chase could neither prove nor refute. */
export interface Obstacle {
  readonly text: string;
  /** Special cases of the query in which it is nearer to being settled. */
  readonly cases: readonly Query[];
}

/** A query read as data, its variables as new names, and chased. */
export class FrozenQuery {
  private readonly expansion: Expansion;
  private readonly graph: Graph;
  private readonly variables: readonly Variable[];
  private obstacle: Obstacle | undefined;

  constructor(
    private readonly query: Query,
    private readonly theory: FrozenTheory,
  ) {
    this.expansion = new Expansion(theory.dependencies, theory);
    this.graph = this.expansion.graph;
    this.variables = [...boundVariables(query.body)];
    for (const atom of [{ predicate: ANSWER, terms: query.answer }, ...query.body.atoms]) this.graph.add(atom);
    for (const parts of query.body.conditions.map(partsOf))
      if (parts?.[0] === 'same') this.graph.merge(parts[1], parts[2], NO_REASONS);
  }

  /** `clash`: no data gives this query an answer and obeys the theory. `model`: the frozen query is such data. */
  *chase(): Work<'clash' | 'model' | Obstacle> {
    const { expansion, graph } = this;
    do {
      yield* expansion.saturate();
      this.obstacle = undefined;
      if (graph.clash || (yield* this.contradictsItself())) return 'clash';
      for (const guard of this.theory.guards) yield* this.open(guard);
      if (!graph.agenda.next && !expansion.growth.next) return this.obstacle ?? 'model';
      yield* expansion.growRound();
    } while (!graph.clash);
    return 'clash';
  }

  /** Where the query's variables lie now. */
  private own(): Substitution {
    return new Map(this.variables.map((variable) => [variable, this.graph.find(variable)]));
  }

  private assumed(): Expression[] {
    const own = this.own();
    return this.query.body.conditions.map((condition) => this.placed(condition, own));
  }

  private placed(condition: Expression, binding: Substitution): Expression {
    if (typeof condition === 'string') return this.graph.find(binding.get(condition) ?? condition);
    return { operator: condition.operator, args: condition.args.map((arg) => this.placed(arg, binding)) };
  }

  private *contradictsItself(): Work<boolean> {
    const assumed = this.assumed();
    for (const condition of assumed) {
      yield;
      if (judge(condition, assumed, this.theory.isRigid) === false) return true;
      if (judge(condition, [], this.theory.isRigid) === undefined) this.obstacle ??= this.unsettled(condition);
    }
    for (const atoms of this.query.body.negated) if (yield* this.holds(atoms, this.own())) return true;
    return false;
  }

  /** Lets the guarded statement apply wherever its comparisons and negations are sure to hold. */
  private *open({ body, pass }: Guard): Work<void> {
    const assumed = this.assumed();
    for (const { binding } of yield* allMatches(this.graph, body.atoms)) {
      yield;
      const tests: (boolean | Obstacle)[] = body.conditions.map((written) => {
        const isComputed = expressionVariables(written).some((variable) => !binding.has(variable));
        if (isComputed) return { text: expressionText(written), cases: [] };
        const condition = this.placed(written, binding);
        return (
          judge(condition, assumed, this.theory.isRigid) ?? {
            ...this.unsettled(condition),
            text: expressionText(written),
          }
        );
      });
      for (const atoms of body.negated) tests.push(yield* this.isAbsent(atoms, binding));
      if (tests.includes(false)) continue;
      const open = tests.find((test) => typeof test === 'object');
      if (open) this.obstacle ??= open;
      else this.graph.add({ predicate: pass.predicate, terms: pass.terms.map((term) => binding.get(term)!) });
    }
  }

  /** A conjunction is sure to have no match if a match of it would be one of a conjunction that the query denies. */
  private *isAbsent(atoms: readonly Atom[], binding: Substitution): Work<boolean | Obstacle> {
    if (yield* this.holds(atoms, binding)) return false;
    const fresh = (variable: Variable): Variable => variableTerm(`#${this.query.body.atoms.length}${variable}`);
    const placing = new Map(variablesOf(atoms).map((variable) => [variable, binding.get(variable) ?? fresh(variable)]));
    const placed = atoms.map((atom) => this.graph.current(substituteAtom(atom, placing)));
    const supposed = new Graph();
    for (const atom of placed) supposed.add(atom);
    for (const denied of this.query.body.negated) if (yield* this.holds(denied, this.own(), supposed)) return true;
    const narrower = { ...this.query, body: { ...this.query.body, atoms: [...this.query.body.atoms, ...placed] } };
    const canState = !placed.some((atom) => atom.terms.some(isInvented));
    return { text: `not ${atoms.map(atomText).join(', ')}`, cases: canState ? [narrower] : [] };
  }

  private *holds(atoms: readonly Atom[], binding: Substitution, graph: Graph = this.graph): Work<boolean> {
    return (yield* firstMatch(graph, atoms, { binding, reasons: NO_REASONS })) !== undefined;
  }

  /** Giving a variable a value brings a comparison nearer to being true or false. */
  private unsettled(condition: Expression): Obstacle {
    const variable = partsOf(condition)?.slice(1).find(isVariable);
    const text = expressionText(condition);
    if (variable === undefined) return { text, cases: [] };
    const { answer, body } = this.query;
    const compared = [condition, ...body.conditions, ...this.theory.guards.flatMap((guard) => guard.body.conditions)];
    const cases = sampleValues(compared).map((value): Query => {
      const narrowed = substituteBody(body, new Map([[variable, value]]));
      return { kind: 'query', answer: answer.map((term) => (term === variable ? value : term)), body: narrowed };
    });
    return { text, cases };
  }
}
