import type { Term } from '../../logic/index.js';
import type { Graph, Work } from '../expansion/index.js';
import { labelled } from './path-atoms.js';

/** More guesses find smaller models, but each one that fails is paid for again below every later choice. */
const MAX_STAND_INS = 3;

export function labelsAt(graph: Graph, node: Term): Term[] {
  return graph.factsAt(node).flatMap((fact) => (fact.terms.length === 1 ? [fact.predicate] : []));
}

/**
 * The nodes of a tree that must still grow, by pairwise blocking: a node rests when an older one has the same labels,
 * the same edge to its parent and a parent with the same labels. Copies of what lies below that one complete a model.
 */
export function* unblockedNodes(graph: Graph): Work<Set<Term>> {
  const unblocked = new Map<Term, string>();
  const seen = new Set<string>();
  for (const node of graph.nodes()) {
    yield;
    const isOlder = (other: Term): boolean => graph.ageOf(other) < graph.ageOf(node);
    const link = graph.factsAt(node).find((fact) => fact.terms.some(isOlder));
    const parent = link?.terms.find(isOlder);
    if (parent !== undefined && !unblocked.has(parent)) continue;
    const labels = labelsAt(graph, node).sort().join(' ');
    const pair = [labels, link?.predicate, link?.terms.indexOf(node), parent && unblocked.get(parent)].join('\n');
    if (!seen.has(pair)) unblocked.set(node, labels);
    seen.add(pair);
  }
  return new Set(unblocked.keys());
}

/** Older nodes that have all the labels of this one. Merging with one of them may close the graph into a finite model. */
export function* standIns(graph: Graph, node: Term): Work<Term[]> {
  const labels = labelsAt(graph, node);
  const rarest = labels.map((label) => graph.candidates(label)).reduce((a, b) => (b.length < a.length ? b : a));
  const found: Term[] = [];
  for (const { live, terms } of rarest) {
    yield;
    const other = terms[0]!;
    if (!live || terms.length > 1 || graph.ageOf(other) >= graph.ageOf(node)) continue;
    if (labels.every((label) => graph.get(labelled(label, other))) && found.push(other) === MAX_STAND_INS) break;
  }
  return found;
}
