import { RDF_TYPE, TRUE, XSD, isLiteral, isName, lexicalOf, type Term } from '../../logic/index.js';
import {
  NOTHING,
  THING,
  inverseOf,
  shortName,
  some,
  type ClassExpression,
  type Facet,
  type Property,
} from './class-expression.js';
import { Inexpressible, owl, rdf, rdfs, type Graph } from './graph.js';

/** Blank nodes can be shared, so a small file can spell a huge expression. */
const MAX_PARTS = 10_000;
const EVERYTHING = [owl('Thing'), rdfs('Resource')];
const DATATYPES = [
  ...['PlainLiteral', 'XMLLiteral', 'langString', 'HTML', 'JSON'].map(rdf),
  ...[rdfs('Literal'), owl('real'), owl('rational')],
];
const BUILT_IN_PROPERTIES = ['topObjectProperty', 'topDataProperty', 'bottomObjectProperty', 'bottomDataProperty'].map(
  owl,
);
const CARDINALITIES = [
  ['min', ['minCardinality', 'minQualifiedCardinality', 'cardinality', 'qualifiedCardinality']],
  ['max', ['maxCardinality', 'maxQualifiedCardinality', 'cardinality', 'qualifiedCardinality']],
] as const;

/** Reads the class and property expressions of one axiom from their triples. */
export class ExpressionReader {
  private parts = 0;

  constructor(
    private readonly graph: Graph,
    private readonly maxNesting: number,
  ) {}

  property(node: Term): Property {
    if (BUILT_IN_PROPERTIES.includes(node)) throw new Inexpressible(`owl:${shortName(node)} is not supported`);
    if (isName(node)) return { name: node, inverse: false };
    const inverted = this.graph.value(node, 'inverseOf');
    if (inverted !== undefined && isName(inverted)) return inverseOf(this.property(inverted));
    throw new Inexpressible(`${node} is not a property`);
  }

  class(node: Term, depth = 0): ClassExpression {
    if (depth > this.maxNesting) throw new Inexpressible('it holds itself, or is nested deeper than limits.maxNesting');
    if (!isName(node) && ++this.parts > MAX_PARTS) throw new Inexpressible(`it has more than ${MAX_PARTS} parts`);
    if (isLiteral(node)) throw new Inexpressible(`the literal ${node} is not a class`);
    if (this.graph.isExpression(node)) return this.definition(node, depth);
    if (EVERYTHING.includes(node)) return THING;
    if (node === owl('Nothing')) return NOTHING;
    const isDatatype = node.startsWith(`<${XSD}`) || DATATYPES.includes(node);
    if (isDatatype) return { kind: 'datatype', name: node, facets: [] };
    if (!isName(node) && this.graph.values(node, RDF_TYPE).includes(owl('Restriction')))
      throw new Inexpressible('owl:onProperty is missing');
    return { kind: 'class', name: node };
  }

  /** What a node is built from. OWL 1 also lets a named class be built this way. */
  definition(node: Term, depth = 0): ClassExpression {
    const { graph } = this;
    const inner = (part: Term): ClassExpression => this.class(part, depth + 1);
    const each = (name: string, read: (value: Term) => ClassExpression): ClassExpression[] =>
      graph.values(node, owl(name)).map(read);
    const parts = [
      ...each('intersectionOf', (list) => joined('and', this.list(list).map(inner))),
      ...each('unionOf', (list) => joined('or', this.list(list).map(inner))),
      ...each('oneOf', (list) => joined('or', this.list(list).map(individual))),
      ...each('complementOf', (of) => ({ kind: 'not', of: inner(of) })),
      ...each('datatypeComplementOf', (of) => ({ kind: 'not', of: inner(of) })),
      ...each('onDatatype', (name) => ({ kind: 'datatype', name, facets: this.facets(node) })),
      ...each('onProperty', (property) => this.restriction(node, this.property(property), inner)),
    ];
    if (parts.length === 1) return parts[0]!;
    throw new Inexpressible(parts.length ? 'one node is built in several ways' : 'owl:onProperty is missing');
  }

  private restriction(node: Term, property: Property, inner: (part: Term) => ClassExpression): ClassExpression {
    const values = (name: string): readonly Term[] => this.graph.values(node, owl(name));
    const qualifier = this.graph.value(node, 'onClass') ?? this.graph.value(node, 'onDataRange');
    const of = qualifier === undefined ? THING : inner(qualifier);
    const parts: ClassExpression[] = [
      ...values('someValuesFrom').map((filler) => some(property, inner(filler))),
      ...values('allValuesFrom').map((filler) => ({ kind: 'only' as const, property, of: inner(filler) })),
      ...values('hasValue').map((term) => some(property, individual(term))),
      ...(values('hasSelf').includes(TRUE) ? [{ kind: 'self' as const, property }] : []),
      ...CARDINALITIES.flatMap(([kind, names]) =>
        names.flatMap(values).map((count) => ({ kind, count: countOf(count), property, of })),
      ),
    ];
    if (parts.length === 0) throw new Inexpressible('a restriction says nothing about its property');
    return joined('and', parts);
  }

  private facets(node: Term): Facet[] {
    return this.list(this.graph.required(node, 'withRestrictions')).flatMap((facet) =>
      this.graph
        .properties(facet)
        .flatMap((name) => this.graph.values(facet, name).map((value): Facet => [shortName(name), value])),
    );
  }

  private list(head: Term): Term[] {
    const members = this.graph.list(head);
    this.parts += members.length;
    return members;
  }
}

function individual(term: Term): ClassExpression {
  return { kind: 'individual', term };
}

function joined(kind: 'and' | 'or', parts: readonly ClassExpression[]): ClassExpression {
  return parts.length === 1 ? parts[0]! : { kind, parts };
}

function countOf(term: Term): number {
  if (isLiteral(term) && /^\d+$/.test(lexicalOf(term))) return Number(lexicalOf(term));
  throw new Inexpressible(`${term} is not a cardinality`);
}
