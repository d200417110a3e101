import { badInput, bodyOf, isVariable, variablesOf, type Atom, type Rule, type Term } from '../../logic/index.js';
import { required, type Element, type Omissions } from './element.js';
import type { Support } from './support.js';

export interface Graph {
  readonly atoms: Atom[];
  /** The term of each concept, by its id. */
  readonly terms: ReadonlyMap<string, Term>;
}

/** The attributes of a concept that are understood, or that only place it. */
const CONCEPT_ATTRIBUTES = /^(?:id|label|(?:id|label)(?:Type|Marker)|referent|coreferenceClass|[xy])$/;

/** Translates conceptual graphs: a concept is a term with an atom for each type, and a relation is an atom over its neighbours. */
export class GraphReader {
  constructor(
    private readonly support: Support,
    private readonly omissions: Omissions,
  ) {}

  /** `generic` gives the term of a concept that names no individual. */
  graph(graph: Element, generic: () => Term): Graph {
    const children = this.omissions.childrenOf(graph, 'concept', 'relation', 'edge');
    const named = (name: string): Element[] => children.filter((child) => child.name === name);
    const terms = this.termsOf(named('concept'), generic);
    const types = named('concept').flatMap((concept) =>
      this.support.typesOf(concept).map((predicate) => ({ predicate, terms: [terms.get(required(concept, 'id'))!] })),
    );
    return { atoms: [...types, ...this.relations(named('relation'), named('edge'), terms)], terms };
  }

  /** The concepts of the conclusion that no connection point ties to the hypothesis are existential. */
  rule(rule: Element): Rule {
    const parts = this.omissions.childrenOf(rule, 'hypt', 'conc', 'conPts');
    let count = 0;
    const side = (name: string): Graph & { label?: string | undefined } => {
      const graphs = parts.flatMap((part) => (part.name === name ? this.omissions.childrenOf(part, 'graph') : []));
      if (graphs.length !== 1) throw badInput(`A rule needs one <graph> in a <${name}>.`, rule.place);
      return { ...this.graph(graphs[0]!, () => `X${++count}`), label: graphs[0]!.attributes['label'] };
    };
    const [hypothesis, conclusion] = [side('hypt'), side('conc')];
    const bound = variablesOf(hypothesis.atoms);
    const images = new Map<Term, Term>();
    const equalities: [Term, Term][] = [];
    for (const couple of parts.flatMap((part) =>
      part.name === 'conPts' ? this.omissions.childrenOf(part, 'couple') : [],
    )) {
      const [given, derived] = [termAt(hypothesis.terms, couple, 'idC1'), termAt(conclusion.terms, couple, 'idC2')];
      if (isVariable(given) && !bound.includes(given))
        throw badInput('The concept that this ties has neither a type nor a relation.', couple.place);
      const image = images.get(derived) ?? derived;
      if (isVariable(derived) && !images.has(derived)) images.set(derived, given);
      else if (image !== given) equalities.push([given, image]);
    }
    const head = conclusion.atoms.map((atom) => ({
      ...atom,
      terms: atom.terms.map((term) => images.get(term) ?? term),
    }));
    const label = rule.attributes['label'] || hypothesis.label || rule.attributes['id'];
    return { kind: 'rule', label, head, equalities, body: bodyOf(hypothesis.atoms), place: rule.place };
  }

  private termsOf(concepts: readonly Element[], generic: () => Term): Map<string, Term> {
    const classOf = ({ attributes }: Element): string | undefined =>
      attributes['coreferenceClass'] ||
      (attributes['referent'] === 'variable' ? attributes['idMarker'] || attributes['labelMarker'] : undefined);
    const markers = concepts.map((concept) => this.markerOf(concept));
    const classes = new Map<string | undefined, Term>();
    concepts.forEach((concept, i) => {
      const [name, marker] = [classOf(concept), markers[i]];
      if (name === undefined || marker === undefined) return;
      if ((classes.get(name) ?? marker) !== marker)
        throw badInput(`This makes ${marker} and ${classes.get(name)} coreferent.`, concept.place);
      classes.set(name, marker);
    });
    const terms = new Map<string, Term>();
    concepts.forEach((concept, i) => {
      const [id, name] = [required(concept, 'id'), classOf(concept)];
      if (terms.has(id)) throw badInput(`Two concepts of this graph have the id "${id}".`, concept.place);
      terms.set(id, markers[i] ?? classes.get(name) ?? generic());
      if (name !== undefined) classes.set(name, terms.get(id)!);
      for (const attribute of Object.keys(concept.attributes))
        if (!CONCEPT_ATTRIBUTES.test(attribute))
          this.omissions.note(`the attribute "${attribute}" of a concept`, concept.place);
    });
    return terms;
  }

  private markerOf(concept: Element): Term | undefined {
    const { referent } = concept.attributes;
    if (referent === 'generic' || referent === 'variable') return undefined;
    if (referent === undefined) return this.support.markers.cited(concept, 'Marker');
    if (referent === 'individual') return this.support.markers.require(concept, 'Marker');
    throw badInput(`A referent is generic, individual or variable, not "${referent}".`, concept.place);
  }

  private relations(
    relations: readonly Element[],
    edges: readonly Element[],
    terms: ReadonlyMap<string, Term>,
  ): Atom[] {
    const neighbours = new Map<string, Map<number, Term>>();
    for (const relation of relations) {
      const id = required(relation, 'id');
      if (neighbours.has(id)) throw badInput(`Two relations of this graph have the id "${id}".`, relation.place);
      neighbours.set(id, new Map());
    }
    for (const edge of edges) {
      const [id, position] = [required(edge, 'rid'), Number(required(edge, 'label'))];
      const own = neighbours.get(id);
      if (!own) throw badInput(`No relation of this graph has the id "${id}".`, edge.place);
      if (own.has(position))
        throw badInput(`The relation "${id}" has two edges with the label ${position}.`, edge.place);
      own.set(position, termAt(terms, edge, 'cid'));
    }
    return relations.map((relation) => {
      const predicate = this.support.relations.require(relation, 'Type');
      const own = neighbours.get(required(relation, 'id'))!;
      const arity = this.support.arities.get(predicate) ?? own.size;
      const ordered = Array.from({ length: arity }, (_, i) => own.get(i + 1));
      if (own.size !== arity || ordered.includes(undefined))
        throw badInput(`This ${predicate} needs edges with the labels 1 to ${arity}.`, relation.place);
      return { predicate, terms: ordered as Term[] };
    });
  }
}

function termAt(terms: ReadonlyMap<string, Term>, element: Element, attribute: string): Term {
  const id = required(element, attribute);
  const term = terms.get(id);
  if (term === undefined)
    throw badInput(`"${attribute}" is "${id}", but no concept of its graph has that id.`, element.place);
  return term;
}
