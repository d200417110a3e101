import { OWL, RDF, RDFS, RDF_TYPE, isUnknown, nameTerm, type Atom, type Term } from '../../logic/index.js';

export const owl = (name: string): Term => nameTerm(OWL + name);
export const rdf = (name: string): Term => nameTerm(RDF + name);
export const rdfs = (name: string): Term => nameTerm(RDFS + name);

export type Triple = readonly [subject: Term, predicate: Term, object: Term];

/** Thrown for what rules cannot say. The message completes "… is left out: ". */
export class Inexpressible extends Error {}

export function tripleOf({ predicate, terms: [subject, object] }: Atom): Triple {
  return object === undefined ? [subject!, RDF_TYPE, predicate] : [subject!, predicate, object];
}

/** An ontology's triples by subject, which is how OWL's constructs are spelled in RDF. */
export class Graph {
  private readonly subjects = new Map<Term, Map<Term, Term[]>>();

  constructor(triples: Iterable<Triple>) {
    for (const [subject, predicate, object] of triples) {
      const properties = this.subjects.get(subject) ?? new Map<Term, Term[]>();
      this.subjects.set(subject, properties);
      if (!properties.get(predicate)?.push(object)) properties.set(predicate, [object]);
    }
  }

  values(subject: Term, predicate: Term): readonly Term[] {
    return this.subjects.get(subject)?.get(predicate) ?? [];
  }

  /** The value of one of OWL's properties that a node may have once at most. */
  value(subject: Term, owlName: string): Term | undefined {
    const values = this.values(subject, owl(owlName));
    if (values.length > 1) throw new Inexpressible(`one node has several values of owl:${owlName}`);
    return values[0];
  }

  required(subject: Term, owlName: string): Term {
    const value = this.value(subject, owlName);
    if (value === undefined) throw new Inexpressible(`owl:${owlName} is missing`);
    return value;
  }

  properties(subject: Term): Term[] {
    return [...(this.subjects.get(subject)?.keys() ?? [])];
  }

  /** Whether the term is a blank node that stands for a class expression. */
  isExpression(term: Term): boolean {
    return isUnknown(term) && CONSTRUCTORS.some((predicate) => this.values(term, predicate).length > 0);
  }

  list(head: Term): Term[] {
    const members: Term[] = [];
    const seen = new Set<Term>();
    for (let cell = head; cell !== NIL;) {
      const [first, rest] = [this.values(cell, FIRST), this.values(cell, REST)];
      if (first.length !== 1 || rest.length !== 1 || seen.has(cell)) throw new Inexpressible('a list is malformed');
      seen.add(cell);
      members.push(first[0]!);
      cell = rest[0]!;
    }
    return members;
  }
}

const [FIRST, REST, NIL] = [rdf('first'), rdf('rest'), rdf('nil')];
const CONSTRUCTORS = [
  ...['intersectionOf', 'unionOf', 'complementOf', 'oneOf', 'onProperty', 'onProperties'],
  ...['someValuesFrom', 'allValuesFrom', 'hasValue', 'onDatatype', 'datatypeComplementOf'],
].map(owl);
