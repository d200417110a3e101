import type { Atom, Substitution, Variable } from '../../logic/index.js';
import type { Work } from './budget.js';
import type { Dependencies, Dependency, Entry } from './dependency.js';
import { Graph, type GraphOptions } from './graph.js';
import { UNBOUND, allMatches, extend, firstMatch, type Embedding } from './matching.js';
import { NO_REASONS, unite, type Reasons } from './reasons.js';
import { Agenda } from './trail.js';

/** A match of a dependency's body. */
export interface Trigger extends Embedding {
  readonly dependency: Dependency;
  readonly existentials: readonly Variable[];
}

/**
 * A graph that grows under dependencies. What is forced and needs no new node is drawn at once, which always ends.
 * Choices and new nodes wait on agendas, since how to treat them is where a tableau and a chase differ.
 */
export class Expansion {
  readonly graph: Graph;
  readonly choices: Agenda<Trigger>;
  readonly growth: Agenda<Trigger>;

  constructor(
    private readonly dependencies: Dependencies,
    options?: GraphOptions,
  ) {
    this.graph = new Graph(options);
    this.choices = new Agenda(this.graph.trail);
    this.growth = new Agenda(this.graph.trail);
    for (const entry of dependencies.unconditional) this.apply(entry, UNBOUND);
  }

  /** Draws every deterministic conclusion, or stops at a clash. */
  *saturate(): Work<void> {
    const { graph } = this;
    for (let fact; !graph.clash && (fact = graph.agenda.take());) {
      for (const entry of this.dependencies.reading(fact.predicate)) {
        yield;
        const start = extend(graph, UNBOUND, entry.dependency.body[entry.position]!, fact);
        if (!start) continue;
        for (const match of entry.dependency.body.length === 1 ? [start] : yield* this.complete(entry, start)) {
          yield;
          this.apply(entry, match);
        }
      }
    }
  }

  /** Whether the graph already holds what a trigger of the growth agenda asks for. */
  *isMet(trigger: Trigger): Work<boolean> {
    yield;
    return (yield* firstMatch(this.graph, trigger.dependency.head ?? [], trigger)) !== undefined;
  }

  /** Adds the trigger's head with new nodes, unless it is met. */
  *grow(trigger: Trigger): Work<void> {
    if (yield* this.isMet(trigger)) return;
    const binding = new Map(trigger.binding);
    for (const variable of trigger.existentials) binding.set(variable, this.graph.invent());
    this.assert(trigger.dependency.head ?? [], binding, trigger.reasons);
  }

  /** One round of the restricted chase: the growth that waits now, while the graph is below the size, and all that follows. */
  *growRound(maxSize: number = Infinity, isWanted?: (trigger: Trigger) => boolean): Work<void> {
    for (let left = this.growth.waiting().length; left > 0 && !this.graph.clash && this.graph.size < maxSize; left--) {
      const trigger = this.growth.take()!;
      if (isWanted && !isWanted(trigger)) continue;
      yield* this.grow(trigger);
      yield* this.saturate();
    }
  }

  /** The matches of the rest of the body. One is enough for a clash. */
  private *complete({ dependency, position }: Entry, start: Embedding): Work<Embedding[]> {
    const rest = dependency.body.toSpliced(position, 1);
    if (dependency.alternatives?.length !== 0) return yield* allMatches(this.graph, rest, start);
    const match = yield* firstMatch(this.graph, rest, start);
    return match ? [match] : [];
  }

  private apply({ dependency, existentials }: Entry, match: Embedding): void {
    const { binding } = match;
    const reasons = unite(match.reasons, dependency.reasons ?? NO_REASONS);
    const trigger = { dependency, existentials, binding, reasons };
    for (const [a, b] of dependency.equalities ?? [])
      this.graph.merge(binding.get(a) ?? a, binding.get(b) ?? b, reasons);
    if (dependency.alternatives?.length === 0) this.graph.fail(reasons);
    else if (dependency.alternatives) this.choices.add(trigger);
    else if (existentials.length > 0) this.growth.add(trigger);
    else this.assert(dependency.head ?? [], binding, reasons);
  }

  private assert(atoms: readonly Atom[], binding: Substitution, reasons: Reasons): void {
    for (const { predicate, terms } of atoms)
      this.graph.add({ predicate, terms: terms.map((term) => binding.get(term) ?? term) }, reasons);
  }
}
