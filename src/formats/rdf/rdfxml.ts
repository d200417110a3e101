import type * as RDF from '@rdfjs/types';
import { ParseType, RdfXmlParser, type IActiveTag } from 'rdfxml-streaming-parser';
import {
  DEFAULT_LIMITS,
  OWL,
  RDF as RDF_NAMESPACE,
  badInput,
  describePlace,
  type Limits,
  type Place,
  type Statement,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import type { ChunkReader } from '../text/chunk-reader.js';
import { detach } from '../text/detach.js';
import { tooDeep, tooLong } from '../text/input-limits.js';
import { RDF_STAR, Triples } from './triples.js';
import { XmlEntities } from './xml-entities.js';
import { canonicalTag, canonicalText, type Declared } from './xml-literal.js';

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
const MOST_CHECKED_IDS = 100_000;
const XHTML = 'http://www.w3.org/1999/xhtml';
const RDF_ROOT = { uri: RDF_NAMESPACE, local: 'RDF', attributes: {} } as Tag;

export class RdfXmlReader implements ChunkReader {
  private readonly triples: Triples;
  private readonly parser: StrictParser;

  constructor(options: ReadOptions) {
    this.triples = new Triples(options, () => ({ file: options.file, ...this.parser.position() }));
    this.parser = new StrictParser(this.triples, options.limits ?? DEFAULT_LIMITS, options);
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
  private readonly declared = new WeakMap<IActiveTag, Declared>();
  /** Undefined once one has been reported. */
  private ids: Set<string> | undefined = new Set();
  private written = 0;
  private lastTag: Place;
  private lastTagOffset = 0;

  constructor(
    private readonly triples: Triples,
    private readonly limits: Limits,
    private readonly reading: ReadOptions,
  ) {
    super({ dataFactory: triples.factory, baseIRI: triples.base, trackPosition: true });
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
    if (parent?.childrenStringTags) return this.openInLiteral(tag, parent);
    for (const { uri, local, value } of Object.values(tag.attributes)) {
      if (uri === '' && !/^xml/i.test(local))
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
    if (tag?.childrenStringTags) tag.childrenStringTags.push(canonicalText(text));
    else if (tag?.predicate && !tag.hadChildren) tag.text = (tag.text ?? '') + text;
    else if (text.trim()) throw this.strayText();
  }

  protected override onCloseTag(): void {
    this.passTag();
    super.onCloseTag();
  }

  /** The library would declare every namespace in scope, so that equal literals of two files would differ. */
  private openInLiteral(tag: Tag, parent: IActiveTag): void {
    const { text, declared } = canonicalTag(tag, this.declared.get(parent) ?? new Map());
    super.onTag(tag);
    parent.childrenStringTags!.splice(-1, 1, text);
    this.declared.set(this.internals.activeTagStack.at(-1)!, declared);
  }

  /** The library would keep every rdf:ID in memory, and refuse files that have an obvious meaning. */
  override claimNodeId({ value }: RDF.NamedNode): void {
    if (!this.ids?.has(value))
      return void (this.ids && this.ids.size < MOST_CHECKED_IDS && this.ids.add(detach(value)));
    const message = `The rdf:ID "${value.slice(value.lastIndexOf('#') + 1)}" stands twice, which RDF/XML forbids. Use rdf:about to say more of a thing.`;
    if (this.reading.strict) throw this.refusal(message);
    this.reading.onWarning?.(`${describePlace(this.triples.here())}: ${message}`);
    this.ids = undefined;
  }

  /** A single node element may be the root, but the library reads its attributes only under rdf:RDF. */
  private openWithoutRoot(tag: Tag): void {
    const attributes = Object.values(tag.attributes);
    if (tag.uri === OWL && tag.local === 'Ontology' && !attributes.some(({ uri }) => uri === RDF_NAMESPACE))
      throw this.refusal('This is OWL/XML, which is not read. Save the ontology as RDF/XML or Turtle.');
    if (tag.name === 'cogxml') throw this.refusal('This is CoGXML. Give the file the ending .cogxml.');
    // Any XML has elements in a namespace, so that is enough only where the file's name says that it is RDF.
    const isNamedRdf = tag.uri !== '' && tag.uri !== XHTML && !/\.xml(?:\.gz)?$/i.test(this.triples.here().file ?? '');
    if (!isNamedRdf && !attributes.some(({ value }) => value === RDF_NAMESPACE))
      throw this.refusal(
        `This XML is not RDF/XML: its root is <${tag.name}>, not <rdf:RDF>.${tag.uri && tag.uri !== XHTML ? ' If that is a typed node, give the file the ending .rdf.' : ''}`,
      );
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
