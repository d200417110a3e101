import type * as RDF from '@rdfjs/types';
import { ParseType, RdfXmlParser, type IActiveTag } from 'rdfxml-streaming-parser';
import {
  DEFAULT_LIMITS,
  OWL,
  RDF as RDF_NAMESPACE,
  badInput,
  type Limits,
  type Place,
  type Statement,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import type { ChunkReader } from '../text/chunk-reader.js';
import { tooDeep, tooLong } from '../text/input-limits.js';
import { RDF_STAR, Triples } from './triples.js';
import { XmlEntities } from './xml-entities.js';

type Tag = Parameters<RdfXmlParser['onTag']>[0];

/** What the library keeps private: its XML parser, which it never closes, and the open elements. */
interface Internals {
  readonly activeTagStack: readonly IActiveTag[];
  readonly saxParser: {
    readonly line: number;
    readonly column: number;
    readonly position: number;
    readonly ENTITIES: object;
    on(event: 'error', handler: (error: Error) => void): void;
    write(text: string): void;
    close(): void;
  };
}

const UNQUALIFIED = ['about', 'ID', 'resource', 'parseType', 'type', 'nodeID', 'datatype'];
const RDF_ROOT = { uri: RDF_NAMESPACE, local: 'RDF', attributes: {} } as Tag;

export class RdfXmlReader implements ChunkReader {
  private readonly triples: Triples;
  private readonly parser: StrictParser;

  constructor(options: ReadOptions) {
    this.triples = new Triples(options, () => ({ file: options.file, ...this.parser.position() }));
    this.parser = new StrictParser(this.triples, options.limits ?? DEFAULT_LIMITS);
  }

  write(chunk: string | undefined): void {
    try {
      this.parser.feed(chunk);
    } catch (error) {
      throw this.triples.located(error);
    }
  }

  end(): void {
    this.write(undefined);
  }

  take(): Statement[] {
    return this.triples.take();
  }
}

/** The library's parser, run synchronously, with limits, and with an error or a mend wherever it would drop text. */
class StrictParser extends RdfXmlParser {
  private readonly internals = this as unknown as Internals;
  private readonly entities: XmlEntities;
  private written = 0;
  private lastTag: Place;
  private lastTagOffset = 0;

  constructor(
    private readonly triples: Triples,
    private readonly limits: Limits,
  ) {
    // Checking that no rdf:ID repeats would keep them all in memory.
    super({ dataFactory: triples.factory, baseIRI: triples.base, trackPosition: true, allowDuplicateRdfIds: true });
    this.entities = new XmlEntities(limits, triples.here);
    this.lastTag = { line: 1, column: 1 };
    this.internals.saxParser.on('error', (error): never => {
      throw error;
    });
  }

  position(): Place {
    const { line, column } = this.internals.saxParser;
    return { line, column: Math.max(column, 1) };
  }

  /** Without text, it ends the input. */
  feed(text: string | undefined): void {
    if (text === undefined) return this.internals.saxParser.close();
    this.entities.allowFor(text.length);
    this.internals.saxParser.write(text);
    this.written += text.length;
    this.checkLength(this.written);
  }

  override push(quad: RDF.Quad): boolean {
    this.triples.addQuad(quad);
    return true;
  }

  protected override onDoctype(doctype: string): void {
    this.entities.declare(doctype, this.internals.saxParser.ENTITIES);
  }

  protected override onTag(tag: Tag): void {
    this.passTag();
    const open = this.internals.activeTagStack;
    const parent = open.at(-1);
    if (open.length >= this.limits.maxNesting) throw tooDeep(this.limits.maxNesting, this.triples.here());
    if (!parent && !(tag.uri === RDF_NAMESPACE && tag.local === 'RDF')) this.openWithoutRoot(tag);
    if (parent?.text?.trim()) throw this.strayText();
    if (parent?.predicate && parent.hadChildren && !parent.childrenCollectionSubject && !parent.childrenStringTags)
      throw this.refusal('The property around this element has its value already. Repeat the property for each value.');
    for (const attribute of Object.values(tag.attributes)) {
      const { uri, local, value } = attribute;
      if (parent?.childrenStringTags) attribute.value = escapeXml(value).replaceAll('"', '&quot;');
      else if (uri === '' && !/^xml/i.test(local))
        throw this.refusal(
          `Write the attribute "${local}" ${UNQUALIFIED.includes(local) ? `as "rdf:${local}"` : 'with a prefix'}.`,
        );
      else if (local === 'parseType' && value === 'Triple') throw this.refusal(RDF_STAR);
    }
    const base = tag.attributes['xml:base']?.value;
    if (base === undefined || parent?.childrenParseType !== ParseType.PROPERTY) return super.onTag(tag);
    // The library passes over xml:base on a property, but does inherit the base of its parent.
    const inherited = parent.baseIRI!;
    parent.baseIRI = this.valueToUri(base, parent).value;
    super.onTag(tag);
    parent.baseIRI = inherited;
  }

  /** The library keeps only the last run of text, and so loses what stands before a comment or a CDATA section. */
  protected override onText(text: string): void {
    const tag = this.internals.activeTagStack.at(-1);
    if (tag?.childrenStringTags) tag.childrenStringTags.push(escapeXml(text));
    else if (tag?.predicate && !tag.hadChildren) tag.text = (tag.text ?? '') + text;
    else if (text.trim()) throw this.strayText();
  }

  protected override onCloseTag(): void {
    this.passTag();
    super.onCloseTag();
  }

  /** A single node element may be the root, but the library reads its attributes only under rdf:RDF. */
  private openWithoutRoot(tag: Tag): void {
    const attributes = Object.values(tag.attributes);
    if (tag.uri === OWL && tag.local === 'Ontology' && !attributes.some(({ uri }) => uri === RDF_NAMESPACE))
      throw this.refusal('This is OWL/XML, which is not read. Save the ontology as RDF/XML or Turtle.');
    if (!attributes.some(({ value }) => value === RDF_NAMESPACE))
      throw this.refusal(`This XML is not RDF/XML: its root is <${tag.name}>, not <rdf:RDF>.`);
    super.onTag(RDF_ROOT);
  }

  private passTag(): void {
    const { position } = this.internals.saxParser;
    this.checkLength(position);
    this.lastTagOffset = position;
    this.lastTag = this.position();
  }

  private checkLength(offset: number): void {
    if (offset - this.lastTagOffset > this.limits.maxStatementBytes)
      throw tooLong('text', this.limits, { ...this.triples.here(), ...this.lastTag });
  }

  private strayText(): Error {
    return this.refusal(
      'The text before this place is not the value of a property. Markup in a value needs rdf:parseType="Literal".',
    );
  }

  private refusal(message: string): Error {
    return badInput(message, this.triples.here());
  }
}

function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
