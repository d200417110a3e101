import { bodyOf, isName, type Atom, type Rule, type Term } from '../../logic/index.js';
import { Inexpressible, owl, rdfs, type Graph, type Triple } from './graph.js';

const SUB_CLASS = rdfs('subClassOf');
const INTERSECTION = owl('intersectionOf');
const UNIONS = [owl('unionOf'), owl('disjointUnionOf')];
/** The rule for what lies within all the parts has an atom for each. */
const MAX_PARTS = 16;

const below = (specific: Term, general: Term): Atom => ({ predicate: SUB_CLASS, terms: [specific, general] });

/** The `rdfs:subClassOf` triples that follow from how classes are built, for queries about the schema. */
export function definitionRules(triples: readonly Triple[], graph: Graph): Rule[] {
  const rule = (label: string, head: Atom[], body: Atom[] = []): Rule => ({
    kind: 'rule',
    label,
    head,
    equalities: [],
    body: bodyOf(body),
  });
  const [intersections, unions, rules]: [Atom[], Atom[], Rule[]] = [[], [], []];
  for (const [whole, predicate, list] of triples) {
    if (predicate !== INTERSECTION && !UNIONS.includes(predicate)) continue;
    const parts = membersOf(list, graph);
    for (const part of parts) {
      if (predicate === INTERSECTION) intersections.push(below(whole, part));
      else unions.push(below(part, whole));
    }
    if (predicate === INTERSECTION && parts.length && parts.length <= MAX_PARTS && parts.every(isName))
      rules.push(
        rule(
          'what lies within all parts lies within the intersection',
          [below('X', whole)],
          parts.map((part) => below('X', part)),
        ),
      );
  }
  if (intersections.length) rules.push(rule('an intersection lies within its parts', intersections));
  if (unions.length) rules.push(rule('the parts of a union lie within it', unions));
  return rules;
}

/** A malformed list is reported with its axiom. */
function membersOf(list: Term, graph: Graph): Term[] {
  try {
    return graph.list(list);
  } catch (error) {
    if (error instanceof Inexpressible) return [];
    throw error;
  }
}
