import type * as RDF from '@rdfjs/types';
import { JsonLdParser } from 'jsonld-streaming-parser';
import { badInput, describePlace, messageOf, type Place, type Statement } from '../../../logic/index.js';
import type { ReadOptions } from '../../options.js';
import { startOf } from '../../text/lines.js';
import { Triples } from '../triples.js';
import type { Json } from './json-cursor.js';
import { addressKey, readLocalContexts } from './local-contexts.js';
import { StreamingForm, unmarked } from './streaming-form.js';

export interface JsonNode {
  readonly value: Json;
  readonly place: Place;
}

/** The library holds back the triples of a graph until it knows the graph's name, so the nodes go into a named one. */
const OUTER_GRAPH = 'bering-graph:outer';
/** A parser keeps all the JSON that it has seen, so it is replaced after this much. */
const LENGTH_PER_PARSER = 1024 * 1024;
const UNMAPPED_KEY = /^(?:Invalid predicate IRI: (.*)|Unknown keyword '([^']*)')/s;
const REMOTE_CONTEXT = /Failed to load remote context (\S*):/;
const MAX_WARNINGS = 20;

/** Turns JSON-LD nodes into triples through jsonld-streaming-parser. */
export class NodeExpander {
  private readonly triples: Triples;
  private readonly form = new StreamingForm();
  private readonly unmappedKeys = new Set<string>();
  private contexts: Map<string, object> | undefined;
  private parser: JsonLdParser | undefined;
  private written = 0;
  private place: Place;
  private failure: unknown;
  private hasTriples = false;

  constructor(private readonly options: ReadOptions) {
    this.place = startOf(options.file);
    this.triples = new Triples(options, () => this.place);
  }

  /** Takes one node of the outer list. */
  async expand({ value, place }: JsonNode, context: Json | undefined): Promise<void> {
    this.place = place;
    await this.readContexts();
    const opening = (): string =>
      `{"@context":${this.form.writeContext(context ?? 'null')},"@id":"${OUTER_GRAPH}","@graph":[`;
    await this.send((this.parser ? ',' : opening()) + this.form.write(value));
    if (this.written > LENGTH_PER_PARSER) await this.closeGraph();
  }

  /** Takes the whole document, if it was not cut into nodes. */
  async end(document: JsonNode | undefined): Promise<void> {
    await this.closeGraph();
    if (document) {
      this.place = document.place;
      await this.readContexts();
      await this.send(this.form.write(document.value));
    }
    if (!this.hasTriples && this.unmappedKeys.size > 0)
      throw badInput(
        'This is plain JSON, not JSON-LD: no "@context" maps its keys to IRIs.',
        startOf(this.options.file),
      );
  }

  take(): Statement[] {
    return this.triples.take();
  }

  /** They are read before any node is written, as they may hold aliases of `@type`. */
  private async readContexts(): Promise<void> {
    this.contexts ??= new Map(
      [...(await readLocalContexts(this.options))].map(([key, context]) => [
        key,
        JSON.parse(`{"@context":${this.form.writeContext(context)}}`) as object,
      ]),
    );
  }

  private async localContext(url: string): Promise<never> {
    const document = this.contexts?.get(addressKey(url));
    if (!document) throw new Error('refused');
    return document as never;
  }

  private async closeGraph(): Promise<void> {
    if (this.parser) await this.send(']}');
    this.parser = undefined;
    this.written = 0;
  }

  private async send(text: string): Promise<void> {
    const parser = (this.parser ??= this.newParser());
    this.written += text.length;
    const error = await new Promise((done) => parser._transform(Buffer.from(text), 'utf8', done));
    const failure = this.failure ?? error;
    if (!failure) return;
    const url = REMOTE_CONTEXT.exec(messageOf(failure))?.[1];
    const refusal =
      url &&
      new Error(`The remote context ${url} is never fetched. Save a copy, and name it under "contexts" in the config.`);
    throw this.triples.located(refusal ?? failure);
  }

  private newParser(): JsonLdParser {
    const parser = new JsonLdParser({
      dataFactory: this.triples.factory,
      baseIRI: this.triples.base,
      documentLoader: { load: (url): Promise<never> => this.localContext(url) },
      streamingProfile: true,
      streamingProfileAllowOutOfOrderPlainType: true,
      strictValues: true,
    });
    parser.push = (quad: RDF.Quad): boolean => this.accept(quad);
    parser.on('error', (error: Error): void => this.report(error));
    return parser;
  }

  private accept({ subject, predicate, object, graph }: RDF.Quad): boolean {
    const { factory } = this.triples;
    const exact = unmarked(object, factory) as RDF.Quad_Object;
    this.triples.addQuad(factory.quad(subject, predicate, exact, graph.value === OUTER_GRAPH ? undefined : graph));
    return (this.hasTriples = true);
  }

  /** JSON-LD drops a key that has no IRI. That is lawful, so it is a warning; all else is an error. */
  private report(error: Error): void {
    const match = UNMAPPED_KEY.exec(error.message);
    const key = match?.[1] ?? match?.[2];
    if (key === undefined) this.failure ??= error;
    else if (!this.unmappedKeys.has(key) && this.unmappedKeys.size < MAX_WARNINGS) {
      this.unmappedKeys.add(key);
      const more = this.unmappedKeys.size === MAX_WARNINGS ? ' Further such keys are not listed.' : '';
      const message = `The context gives the key ${JSON.stringify(key)} no IRI, so its values are left out.${more}`;
      this.options.onWarning?.(`${describePlace(this.place)}: ${message}`);
    }
  }
}
