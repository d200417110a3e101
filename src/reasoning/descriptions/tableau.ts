import type { Term } from '../../logic/index.js';
import { ANYTHING, typing } from '../../logic/description.js';
import { Expansion, type Graph, type Reasons, type Trigger, type Work } from '../expansion/index.js';
import { standIns, unblockedNodes } from './blocking.js';
import { Choices } from './choices.js';
import { TOP, type Labels } from './labels.js';
import { SELF, labelled } from './path-atoms.js';

/** A search for a model in which one thing, the root, has the given labels. */
export class Tableau {
  readonly graph: Graph;
  readonly root: Term;
  private readonly expansion: Expansion;
  private readonly choices: Choices;
  /** The nodes for which merging with an older one has been considered. */
  private readonly guessed: Map<Term, true> = new Map();

  /** With `maxNodes` it looks only among models that small, and `none` says nothing of larger ones. */
  constructor(
    private readonly labels: Labels,
    goal: readonly Term[],
    private readonly maxNodes: number = Infinity,
  ) {
    this.expansion = new Expansion(labels.dependencies, { top: TOP });
    this.graph = this.expansion.graph;
    this.choices = new Choices(this.graph);
    this.root = this.graph.invent();
    for (const label of goal) this.graph.add(labelled(label, this.root));
  }

  /**
   * `finite`: the graph is a model, once its missing attributes point at `spare` nodes.
   * `blocked`: it unravels into one. `none`: every branch clashes.
   */
  *search(): Work<'finite' | 'blocked' | 'none'> {
    for (;;) {
      yield* this.expansion.saturate();
      yield;
      if (this.graph.clash) {
        if (!this.choices.revise(this.graph.clash)) return 'none';
      } else if (this.maxNodes < Infinity && this.graph.nodes().length > this.maxNodes) {
        this.shrink();
      } else if (this.expansion.choices.next) {
        this.choose(this.expansion.choices.take()!);
      } else {
        const isTree =
          this.maxNodes === Infinity &&
          this.labels.tangling.every((label) => this.graph.candidates(label).length === 0);
        const outcome = yield* isTree ? this.growTree() : this.growTangle();
        if (outcome) return outcome;
      }
    }
  }

  /** A node at which anything may point through the attribute. */
  spare(attribute: Term, among: readonly Term[] = this.graph.nodes()): Term | undefined {
    const guards = this.labels.guards.get(attribute) ?? [];
    return among.find((node) => !guards.some((guard) => this.graph.get(labelled(guard, node))));
  }

  /** Among more nodes than the model may have, some two are the same. */
  private shrink(): void {
    const nodes = this.graph.nodes().slice(0, this.maxNodes + 1);
    const pairs = nodes.flatMap((node, index) => nodes.slice(0, index).map((older) => [node, older] as const));
    const merges = pairs.reverse().map(
      ([node, older]) =>
        (why: Reasons): void =>
          this.graph.merge(node, older, why),
    );
    this.choices.open(merges, this.choices.all());
  }

  private choose(trigger: Trigger): void {
    const atoms = trigger.dependency.alternatives!.map(({ predicate }) =>
      labelled(predicate, trigger.binding.get(SELF)),
    );
    if (atoms.some((atom) => this.graph.get(atom))) return;
    const alternatives = atoms.map(
      (atom) =>
        (reasons: Reasons): void =>
          this.graph.add(atom, reasons),
    );
    this.choices.open(alternatives, trigger.reasons);
  }

  /** Grows every node that is not blocked. A blocked node's trigger waits again, as new labels may unblock it. */
  private *growTree(): Work<'finite' | 'blocked' | undefined> {
    const { expansion, graph } = this;
    const unblocked = yield* unblockedNodes(graph);
    const size = graph.size;
    for (let left = expansion.growth.waiting().length; left > 0; left--) {
      const trigger = expansion.growth.take()!;
      if (unblocked.has(trigger.binding.get(SELF)!)) yield* expansion.grow(trigger);
      else if (!(yield* expansion.isMet(trigger))) expansion.growth.add(trigger);
    }
    if (graph.size > size) return undefined;
    if (expansion.growth.next) return this.isTotal([...unblocked]) ? 'blocked' : undefined;
    return this.isTotal(graph.nodes()) ? 'finite' : undefined;
  }

  /** Blocking is unsound beside keys and agreements. So a node is first merged with an older one, as a choice that may fail. */
  private *growTangle(): Work<'finite' | undefined> {
    const { expansion, graph } = this;
    while (expansion.growth.next && (yield* expansion.isMet(expansion.growth.next))) expansion.growth.take();
    const trigger = expansion.growth.next;
    if (!trigger) return this.isTotal(graph.nodes()) ? 'finite' : undefined;
    const node = graph.find(trigger.binding.get(SELF)!);
    if (this.guessed.has(node)) {
      yield* expansion.grow(expansion.growth.take()!);
    } else {
      graph.trail.insert(this.guessed, node, true);
      const merges = (yield* standIns(graph, node)).map(
        (other) =>
          (why: Reasons): void =>
            graph.merge(node, other, why),
      );
      if (merges.length > 0) this.choices.open([...merges, (): void => undefined]);
    }
    return undefined;
  }

  /** Whether each missing attribute has a spare node to point at. Where not, the nodes are asked for values of their own. */
  private isTotal(nodes: readonly Term[]): boolean {
    const size = this.graph.size;
    for (const attribute of this.labels.guards.keys()) {
      if (this.spare(attribute, nodes) !== undefined) continue;
      const valued = this.labels.of(typing([attribute], ANYTHING));
      for (const node of nodes) this.graph.add(labelled(valued, node));
    }
    return this.graph.size === size;
  }
}
