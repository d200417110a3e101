import { atomText, inventedTerm, kindOf, type Atom, type Term, type TermKind } from '../../logic/index.js';
import { NO_REASONS, unite, type Reasons } from './reasons.js';
import { Agenda, Trail } from './trail.js';

export interface Fact extends Atom {
  readonly reasons: Reasons;
  /** False once a merge has replaced it. */
  live: boolean;
}

export interface GraphOptions {
  /** The unary predicate that holds of every node. */
  readonly top?: Term | undefined;
  /** Whether merging these two different nodes is a clash. */
  readonly apart?: (a: Term, b: Term) => boolean;
}

interface Node {
  readonly age: number;
  readonly facts: Map<Term, Fact[]>;
}

/** Of two merged nodes, the one that says more stays; of equals, the older. */
const VAGUENESS: Record<TermKind, number> = { literal: 0, name: 1, unknown: 2, variable: 3, invented: 4 };

/** Atoms over nodes that can be merged. Any term is a node, a query's variable too. Every change can be undone. */
export class Graph {
  readonly trail: Trail = new Trail();
  /** The facts whose consequences are not drawn yet. */
  readonly agenda: Agenda<Fact> = new Agenda(this.trail);
  /** Why the graph is contradictory, if it is. */
  clash: Reasons | undefined;
  private readonly byText: Map<string, Fact> = new Map();
  private readonly byPredicate: Map<Term, Fact[]> = new Map();
  private readonly byNode: Map<Term, Node> = new Map();
  private readonly mergedInto: Map<Term, { readonly node: Term; readonly reasons: Reasons }> = new Map();
  private invented: number = 0;

  constructor(private readonly options: GraphOptions = {}) {}

  /** The facts so far, replaced ones included. */
  get size(): number {
    return this.byText.size;
  }

  /** The nodes that stand for themselves, oldest first. */
  nodes(): Term[] {
    return [...this.byNode.keys()].filter((node) => !this.mergedInto.has(node));
  }

  ageOf(node: Term): number {
    return this.byNode.get(node)?.age ?? Infinity;
  }

  facts(): Fact[] {
    return [...this.byText.values()].filter((fact) => fact.live);
  }

  factsAt(node: Term): Fact[] {
    return [...(this.byNode.get(node)?.facts.values() ?? [])].flat().filter((fact) => fact.live);
  }

  /** The facts of a predicate, or only those that touch a node. Replaced ones are among them. */
  candidates(predicate: Term, node?: Term): readonly Fact[] {
    return (node === undefined ? this.byPredicate : this.byNode.get(node)?.facts)?.get(predicate) ?? [];
  }

  /** The node that stands for this one now. */
  find(node: Term): Term {
    for (let link; (link = this.mergedInto.get(node));) node = link.node;
    return node;
  }

  /** The given reasons, and those for which `find` gives what it does for these nodes. */
  withMerges(reasons: Reasons, nodes: Iterable<Term>): Reasons {
    for (let node of nodes)
      for (let link; (link = this.mergedInto.get(node)); node = link.node) reasons = unite(reasons, link.reasons);
    return reasons;
  }

  get(atom: Atom): Fact | undefined {
    return this.byText.get(atomText(this.current(atom)));
  }

  current({ predicate, terms }: Atom): Atom {
    return { predicate, terms: terms.map((term) => this.find(term)) };
  }

  invent(): Term {
    return this.addNode(inventedTerm(this.invented++));
  }

  addNode(node: Term): Term {
    if (this.byNode.has(node)) return node;
    this.trail.insert(this.byNode, node, { age: this.byNode.size, facts: new Map() });
    if (this.options.top !== undefined) this.add({ predicate: this.options.top, terms: [node] });
    return node;
  }

  add(atom: Atom, reasons: Reasons = NO_REASONS): void {
    const { predicate, terms } = this.current(atom);
    for (const node of terms) this.addNode(node);
    const text = atomText({ predicate, terms });
    if (this.byText.has(text)) return;
    const fact: Fact = { predicate, terms, reasons: this.withMerges(reasons, atom.terms), live: true };
    this.trail.insert(this.byText, text, fact);
    this.file(this.byPredicate, fact);
    terms.forEach((node, at) => terms.indexOf(node) === at && this.file(this.byNode.get(node)!.facts, fact));
    this.agenda.add(fact);
  }

  merge(a: Term, b: Term, given: Reasons): void {
    const [kept, dropped] = [a, b]
      .map((node) => this.addNode(this.find(node)))
      .sort((x, y) => VAGUENESS[kindOf(x)] - VAGUENESS[kindOf(y)] || this.ageOf(x) - this.ageOf(y)) as [Term, Term];
    if (kept === dropped) return;
    const reasons = this.withMerges(given, [a, b]);
    if (this.options.apart?.(kept, dropped)) return this.fail(reasons);
    // A dependency that names the dropped constant now speaks of the kept one, so its facts are looked at again.
    if (VAGUENESS[kindOf(dropped)] < VAGUENESS.variable) for (const fact of this.factsAt(kept)) this.agenda.add(fact);
    this.trail.insert(this.mergedInto, dropped, { node: kept, reasons });
    for (const fact of this.factsAt(dropped)) {
      fact.live = false;
      this.trail.record(() => (fact.live = true));
      this.add(fact, fact.reasons);
    }
  }

  fail(reasons: Reasons): void {
    if (this.clash) return;
    this.clash = reasons;
    this.trail.record(() => (this.clash = undefined));
  }

  private file(index: Map<Term, Fact[]>, fact: Fact): void {
    this.trail.push(index.get(fact.predicate) ?? this.trail.insert(index, fact.predicate, []), fact);
  }
}
