import {
  badInput,
  didYouMean,
  iriOf,
  isLiteral,
  isName,
  lexicalOf,
  type BeringError,
  type Place,
  type Term,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { readFile } from '../read-file.js';
import { readText } from '../text/read-text.js';

const RR = 'http://www.w3.org/ns/r2rml#';
const RML = /^<http:\/\/(?:semweb\.mmlab\.be\/ns\/rml#|w3id\.org\/rml\/)/;
/** At the start of a line, or after the prefixes on it, and so in no comment. */
const BASE_DIRECTIVE = /^[ \t]*(?:@?prefix[^<\n]*<[^>\n]*>[ \t.]*)*@?base\s*<([a-z][^<>\s]*:[^<>\s]*)>/im;
const PROPERTIES =
  `logicalTable tableName sqlQuery sqlVersion subjectMap subject predicateObjectMap predicateMap predicate objectMap
  object graphMap graph class constant column template termType language datatype inverseExpression parentTriplesMap
  joinCondition child parent`.split(/\s+/);

export const rr = (local: string): Term => `<${RR}${local}>`;

/** A term of the mapping, and where it stands. */
export interface Node {
  readonly term: Term;
  readonly place: Place;
}

/** What a mapping document says in the vocabulary of R2RML. */
export class MappingGraph {
  /** In the order of the file. */
  readonly triplesMaps = new Map<Term, Node>();
  private readonly values = new Map<string, Node[]>();
  private readonly places = new Map<Term, Place>();

  /** `base` is what the document declares, and so what relative IRIs from the data are put after. */
  private constructor(readonly base: string | undefined) {}

  static async read(path: string, options: ReadOptions): Promise<MappingGraph> {
    let base: string | undefined;
    for await (const text of readText(path, options)) base ??= BASE_DIRECTIVE.exec(text)?.[1];
    const graph = new MappingGraph(base);
    for await (const statements of readFile(path, { ...options, base, placesEachAtom: true }))
      for (const statement of statements)
        if (statement.kind === 'facts')
          for (const { predicate, terms } of statement.atoms) graph.add(predicate, terms, statement.place!);
    return graph;
  }

  all({ term }: Node, property: string): Node[] {
    const found = this.values.get(`${term} ${property}`) ?? [];
    return found.map((node) =>
      node.term.startsWith('_:') ? { ...node, place: this.places.get(node.term) ?? node.place } : node,
    );
  }

  /** The one value among these properties, if there is any. */
  optional(node: Node, ...properties: string[]): (Node & { readonly property: string }) | undefined {
    const [first, second] = properties.flatMap((property) =>
      this.all(node, property).map((value) => ({ ...value, property })),
    );
    if (second) throw mistake(second, `There may be only one ${either(properties)} here.`);
    return first;
  }

  one(node: Node, what: string, ...properties: string[]): Node & { readonly property: string } {
    const value = this.optional(node, ...properties);
    if (!value) throw mistake(node, `This ${what} needs ${either(properties)}.`);
    return value;
  }

  private add(predicate: Term, [subject, object]: readonly Term[], place: Place): void {
    if (RML.test(predicate))
      throw badInput('This is RML, which is not read. Use rr:logicalTable and rr:column.', place);
    if (!this.places.has(subject!)) this.places.set(subject!, place);
    const isOfMap = ['TriplesMap', 'logicalTable', 'subjectMap', 'subject', 'predicateObjectMap'].some(
      (local) => predicate === rr(local),
    );
    if (isOfMap && !this.triplesMaps.has(subject!))
      this.triplesMaps.set(subject!, { term: subject!, place: this.places.get(subject!)! });
    if (object === undefined || !predicate.startsWith(`<${RR}`)) return;
    const property = iriOf(predicate).slice(RR.length);
    if (!PROPERTIES.includes(property))
      throw badInput(`R2RML has no rr:${property}.${didYouMean(property, PROPERTIES)}`, place);
    const key = `${subject} ${property}`;
    if (!this.values.has(key)) this.values.set(key, []);
    if (!this.values.get(key)!.some(({ term }) => term === object)) this.values.get(key)!.push({ term: object, place });
  }
}

export function mistake({ place }: Node, message: string): BeringError {
  return badInput(message, place);
}

export function textOf(node: Node): string {
  if (!isLiteral(node.term) || !lexicalOf(node.term).trim()) throw mistake(node, 'Expected text in quotes here.');
  return lexicalOf(node.term);
}

export function nameOf(node: Node): Term {
  if (!isName(node.term)) throw mistake(node, 'Expected an IRI here.');
  return node.term;
}

function either(properties: readonly string[]): string {
  return properties.map((property) => `rr:${property}`).join(' or ');
}
