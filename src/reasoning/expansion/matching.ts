import { isVariable, type Atom, type Substitution, type Term } from '../../logic/index.js';
import type { Work } from './budget.js';
import type { Fact, Graph } from './graph.js';
import { NO_REASONS, unite, type Reasons } from './reasons.js';

/** Where a pattern's variables lie in a graph, and why. */
export interface Embedding {
  readonly binding: Substitution;
  readonly reasons: Reasons;
}

export const UNBOUND: Embedding = { binding: new Map(), reasons: NO_REASONS };

export function* firstMatch(
  graph: Graph,
  pattern: readonly Atom[],
  start: Embedding = UNBOUND,
): Work<Embedding | undefined> {
  let first: Embedding | undefined;
  yield* search(graph, pattern, start, (found) => Boolean((first = found)));
  return first;
}

export function* allMatches(graph: Graph, pattern: readonly Atom[], start: Embedding = UNBOUND): Work<Embedding[]> {
  const all: Embedding[] = [];
  yield* search(graph, pattern, start, (found) => !all.push(found));
  return all;
}

/** Extends the embedding so that the atom lies on the fact, if it can. */
export function extend(graph: Graph, embedding: Embedding, atom: Atom, fact: Fact): Embedding | undefined {
  if (!fact.live || fact.terms.length !== atom.terms.length) return undefined;
  const binding = new Map(embedding.binding);
  for (const [position, term] of atom.terms.entries()) {
    const node = nodeOf(graph, term, binding);
    if (node === undefined) binding.set(term, fact.terms[position]!);
    else if (node !== fact.terms[position]) return undefined;
  }
  const nodes = atom.terms.map((term) => binding.get(term) ?? term);
  return { binding, reasons: graph.withMerges(unite(embedding.reasons, fact.reasons), nodes) };
}

/** Backtracks, the atom with the fewest candidates first, until `enough` says so. */
function* search(
  graph: Graph,
  pattern: readonly Atom[],
  embedding: Embedding,
  enough: (found: Embedding) => boolean,
): Work<boolean> {
  if (pattern.length === 0) return enough(embedding);
  let next = 0;
  let fewest: readonly Fact[] | undefined;
  for (const [index, atom] of pattern.entries()) {
    const facts = candidatesFor(graph, atom, embedding.binding);
    if (facts.length === 0) return false;
    if (!fewest || facts.length < fewest.length) [next, fewest] = [index, facts];
  }
  const rest = pattern.toSpliced(next, 1);
  for (const fact of fewest!) {
    if (!fact.live) continue;
    yield;
    const extended = extend(graph, embedding, pattern[next]!, fact);
    if (extended && (yield* search(graph, rest, extended, enough))) return true;
  }
  return false;
}

function candidatesFor(graph: Graph, atom: Atom, binding: Substitution): readonly Fact[] {
  let fewest = graph.candidates(atom.predicate);
  for (const term of atom.terms) {
    if (fewest.length === 0) break;
    const facts = graph.candidates(atom.predicate, nodeOf(graph, term, binding));
    if (facts.length < fewest.length) fewest = facts;
  }
  return fewest;
}

function nodeOf(graph: Graph, term: Term, binding: Substitution): Term | undefined {
  const node = isVariable(term) ? binding.get(term) : term;
  return node === undefined ? undefined : graph.find(node);
}
