import {
  RDF,
  RDF_TYPE,
  badInput,
  isLiteral,
  isUnknown,
  literalOf,
  toAbsoluteIri,
  type Term,
} from '../../../logic/index.js';
import { writeNode } from '../../rdf/writer.js';
import type { ResultFormat, ResultRow } from './format.js';
import { XML_DECLARATION, escapeXml, literalAttribute } from './xml-text.js';

const turtle: ResultFormat = {
  types: ['text/turtle', 'application/turtle', 'application/x-turtle', 'text/n3'],
  name: 'Turtle',
  open() {
    let last: ResultRow | undefined;
    return {
      head: '',
      row(row: ResultRow): string {
        const [subject, predicate, object] = row as [Term, Term, Term];
        const verb = predicate === RDF_TYPE ? 'a' : writeNode(predicate, true);
        const opening =
          last?.[0] !== subject
            ? `${last ? ' .\n' : ''}${writeNode(subject, true)} ${verb}`
            : last[1] === predicate
              ? ','
              : ` ;\n  ${verb}`;
        last = row;
        return `${opening} ${writeNode(object, true)}`;
      },
      tail: () => (last ? ' .\n' : ''),
    };
  },
};

const nTriples: ResultFormat = {
  types: ['application/n-triples', 'text/plain'],
  name: 'N-Triples',
  open: () => ({
    head: '',
    row: (row) => `${row.map((term) => writeNode(term!, true)).join(' ')} .\n`,
    tail: () => '',
  }),
};

const LETTER = 'A-Za-z_\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0388-\\u1FFF\\u3041-\\uD7FF';
/** The end of an IRI that can be the name of an element. */
const LOCAL_NAME = new RegExp(`[${LETTER}][${LETTER}\\d.-]*$`);

const rdfXml: ResultFormat = {
  types: ['application/rdf+xml'],
  name: 'RDF_XML',
  open: () => ({
    head: `${XML_DECLARATION}<rdf:RDF xmlns:rdf="${RDF}">\n`,
    row: ([subject, predicate, object]) =>
      `<rdf:Description ${nodeAttribute(subject!, 'about')}>${propertyElement(predicate!, object!)}</rdf:Description>\n`,
    tail: () => '</rdf:RDF>\n',
  }),
};

function nodeAttribute(node: Term, name: 'about' | 'resource'): string {
  return isUnknown(node) ? `rdf:nodeID="b${node.slice(2)}"` : `rdf:${name}="${escapeXml(toAbsoluteIri(node))}"`;
}

function propertyElement(predicate: Term, object: Term): string {
  const iri = toAbsoluteIri(predicate);
  const local = LOCAL_NAME.exec(iri.slice(-100))?.[0];
  if (!local) throw badInput(`RDF/XML cannot name the property ${predicate}. Ask for Turtle.`);
  const opening = `<p:${local} xmlns:p="${escapeXml(iri.slice(0, -local.length))}"`;
  if (!isLiteral(object)) return `${opening} ${nodeAttribute(object, 'resource')}/>`;
  const literal = literalOf(object);
  return `${opening}${literalAttribute(literal, 'rdf:datatype')}>${escapeXml(literal.lexical)}</p:${local}>`;
}

/** The formats of the graphs of CONSTRUCT and DESCRIBE, the default first. */
export const GRAPH_FORMATS: readonly ResultFormat[] = [turtle, nTriples, rdfXml];
