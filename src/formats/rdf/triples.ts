import type * as RDF from '@rdfjs/types';
import { DataFactory } from 'n3';
import {
  BeringError,
  badInput,
  describePlace,
  fromAbsoluteIri,
  iriOf,
  languageTerm,
  makeAtom,
  messageOf,
  typedTerm,
  RESERVED_SPACE,
  type Place,
  type Term,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { detach } from '../text/detach.js';
import { FactBuffer } from '../text/fact-buffer.js';
import { labelledUnknown, numberedUnknown } from '../unknowns.js';
import { GraphChoice } from './graph-choice.js';

export const NAMED_GRAPHS = 'Named graphs are read only from N-Quads and TriG, in files that end in .nq and .trig.';
export const RDF_STAR = 'RDF-star (triple terms, reifiers and annotations) is not supported.';

/** Parsers need an absolute base. This one is taken off again, so that `<alice>` is the name `alice`, as in DLGP. */
const NO_BASE = 'bering-relative://file/here/';
const NO_BASE_PART = /^bering-relative:(?:\/\/file(?:\/here\/|(?=\/)))?/;
/** No label starts with a blank. */
const UNLABELLED = ' ';
const LANGUAGE = /^[a-z]+(?:-[a-z\d]+)*$/i;

/** Turns the quads of any RDF parser into atoms. */
export class Triples extends FactBuffer {
  readonly base: string;
  /** For the parser: it numbers unlabelled blank nodes from 0 in each file. */
  readonly factory: RDF.DataFactory;
  /** Only a dataset has any. */
  readonly graphs: GraphChoice | undefined;
  private readonly scope: string | undefined;
  private hasWarnedOfBase = false;

  constructor(
    private readonly options: ReadOptions,
    here: () => Place,
    isDataset = false,
  ) {
    super(here, options.placesEachAtom ? 1 : undefined);
    this.base = options.base ?? NO_BASE;
    this.scope = options.scope;
    this.graphs = isDataset ? new GraphChoice(options) : undefined;
    let ordinal = 0;
    const blankNode = (label?: string): RDF.BlankNode => DataFactory.blankNode(label || UNLABELLED + ordinal++);
    const factory = DataFactory as unknown as RDF.DataFactory;
    // The JSON-LD parser passes null for "no language", which n3 does not take.
    const literal: RDF.DataFactory['literal'] = (value, tag) => factory.literal(value, tag ?? undefined);
    this.factory = { ...factory, blankNode, literal };
  }

  addQuad({ subject, predicate, object, graph }: RDF.BaseQuad): void {
    const name = graph.termType === 'DefaultGraph' ? undefined : this.termOf(graph);
    if (name !== undefined && !this.graphs) throw badInput(NAMED_GRAPHS, this.here());
    if (this.graphs && !this.graphs.takes(name)) return;
    this.add(makeAtom(this.termOf(predicate), [this.termOf(subject), this.termOf(object)]));
  }

  /** A library's error as one of ours, at the current place and without the library's own idea of that. */
  located(error: unknown): BeringError {
    if (error instanceof BeringError) return error;
    const message = messageOf(error)
      .replace(/^(?:\d+:\d+|Line \d+ column \d+): | on line \d+\.$/, '')
      .replaceAll(NO_BASE, '');
    const shown = message.length > 300 ? `${message.slice(0, 300)}…` : message;
    return badInput(shown.charAt(0).toUpperCase() + shown.slice(1).replace(/\.?$/, '.'), this.here());
  }

  private termOf(node: RDF.Term): Term {
    const { value } = node;
    switch (node.termType) {
      case 'NamedNode':
        if (!this.hasWarnedOfBase && value.startsWith('bering-')) this.warnOfBase(iriOf(nameOf(value)));
        return nameOf(value);
      case 'BlankNode':
        if (value.startsWith(UNLABELLED)) return numberedUnknown(this.scope, Number(value));
        return labelledUnknown(this.scope, detach(value));
      case 'Literal':
        return this.literalTerm(node);
      default:
        throw badInput(RDF_STAR, this.here());
    }
  }

  /** A plain word is a bare name on purpose. Any other relative IRI was meant to be the file's own. */
  private warnOfBase(iri: string): void {
    if (/^[\p{L}\p{N}_-]+$/u.test(iri)) return;
    this.hasWarnedOfBase = true;
    const option = this.options.isUpload ? 'give the upload a base' : 'load it with --base IRI';
    this.options.onWarning?.(
      `${describePlace(this.here())}: The relative IRI <${iri.slice(0, 200)}> has no base, so it is the same name in every file. Declare a base in the file, or ${option}.`,
    );
  }

  private literalTerm({ value, language, direction, datatype }: RDF.Literal): Term {
    if (direction) throw badInput('A text direction on a literal is not supported.', this.here());
    if (!language) return detach(rdfLiteral(value, datatype.value));
    if (LANGUAGE.test(language)) return languageTerm(value, language);
    throw badInput(`${JSON.stringify(language.slice(0, 60))} is not a language tag.`, this.here());
  }
}

export function rdfLiteral(lexical: string, datatype: string): Term {
  const isOurs = datatype.startsWith(RESERVED_SPACE) || datatype.startsWith('bering-');
  return typedTerm(lexical, isOurs ? iriOf(nameOf(datatype)) : datatype);
}

function nameOf(iri: string): Term {
  return detach(fromAbsoluteIri(iri.startsWith('bering-') ? iri.replace(NO_BASE_PART, '') : iri));
}
