import type * as RDF from '@rdfjs/types';
import { DataFactory } from 'n3';
import {
  BeringError,
  badInput,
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

export const NAMED_GRAPHS = 'Named graphs are not supported: a knowledge base is one graph. Save the graph as triples.';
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
  private readonly scope: string | undefined;

  constructor({ base, scope }: ReadOptions, here: () => Place) {
    super(here);
    this.base = base ?? NO_BASE;
    this.scope = scope;
    let ordinal = 0;
    const blankNode = (label?: string): RDF.BlankNode => DataFactory.blankNode(label || UNLABELLED + ordinal++);
    const factory = DataFactory as unknown as RDF.DataFactory;
    // The JSON-LD parser passes null for "no language", which n3 does not take.
    const literal: RDF.DataFactory['literal'] = (value, tag) => factory.literal(value, tag ?? undefined);
    this.factory = { ...factory, blankNode, literal };
  }

  addQuad({ subject, predicate, object, graph }: RDF.BaseQuad): void {
    if (graph.termType !== 'DefaultGraph') throw badInput(NAMED_GRAPHS, this.here());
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
