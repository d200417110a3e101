import { createHash } from 'node:crypto';
import { RDF_TYPE, RESERVED_SPACE, type Predicate, type Term } from '../../logic/index.js';
import { asObject, asSubject, unescapeTerm } from './terms.js';

/** Subject, property and object, each as SPARQL writes it. */
export type Triple = readonly [string, string, string];

const ARGUMENT = `${RESERVED_SPACE}argument:`;

/**
 * How the atoms of one predicate lie in RDF. `p(s, o)` is the triple `s p o`, and `c(s)` is `s rdf:type c`.
 * An atom of any other arity is a node of its own, named by the hash of the atom, with a triple for each position.
 */
export class TripleLayout {
  /** Whether atoms are plain triples, which others may write too. */
  readonly isPlain: boolean;
  private readonly name: string;
  private readonly argumentProperties: readonly string[];

  constructor(readonly predicate: Predicate) {
    this.isPlain = predicate.arity === 1 || predicate.arity === 2;
    this.name = asSubject(predicate.name);
    const length = this.isPlain ? 0 : Math.max(1, predicate.arity);
    this.argumentProperties = Array.from({ length }, (_, position): string => argumentProperty(predicate, position));
  }

  isSubject(position: number): boolean {
    return this.isPlain && position === 0;
  }

  /** The property of the triple that holds a position. */
  propertyAt(position: number): string {
    return this.argumentProperties[position] ?? (this.predicate.arity === 1 ? RDF_TYPE : this.name);
  }

  cellOf(term: Term, position: number): string {
    return this.isSubject(position) ? asSubject(term) : asObject(term);
  }

  /** The triples that state an atom. The first one is there exactly when the atom is. */
  triplesOf(terms: readonly Term[]): Triple[] {
    const cells = terms.map((term, position) => this.cellOf(term, position));
    if (this.isPlain) return this.pattern(cells, '');
    const hash = createHash('sha256').update([this.predicate.name, ...terms].join('\n'));
    return this.pattern(cells, `<${RESERVED_SPACE}atom:${hash.digest('base64url')}>`);
  }

  /** The triples for an atom with these cells, which may be variables. `node` stands for an atom that is no plain triple. */
  pattern(cells: readonly string[], node: string): Triple[] {
    if (this.isPlain) return [[cells[0]!, this.propertyAt(0), cells[1] ?? this.name]];
    return this.argumentProperties.map((property, position) => [node, property, cells[position] ?? 'true']);
  }

  /** What `pattern` needs beside it: `rdf:type/2` has only the classes that are no names, as the others make unary atoms. */
  filter(cells: readonly string[]): string {
    if (this.predicate.name !== RDF_TYPE || this.predicate.arity !== 2) return '';
    return `FILTER(${isNoName(cells[1]!)})`;
  }
}

/** A SPARQL test for whether an RDF term stands for a literal or an unknown. */
export function isNoName(cell: string): string {
  return `IF(isIRI(${cell}), REGEX(STR(${cell}), "^${RESERVED_SPACE}(unknown:|term:(%22|[^%]))"), true)`;
}

export function argumentProperty({ name, arity }: Predicate, position: number): string {
  return `<${ARGUMENT}${position}:${arity}:${encodeURIComponent(name)}>`;
}

/** The predicate whose first position has this IRI as its `argumentProperty`. */
export function predicateOfArgument(iri: string): Predicate | undefined {
  const match = iri.startsWith(ARGUMENT) ? /^0:(\d{1,6}):(.*)$/.exec(iri.slice(ARGUMENT.length)) : null;
  const name = match ? unescapeTerm(match[2]!) : undefined;
  return name === undefined ? undefined : { name, arity: Number(match![1]) };
}
