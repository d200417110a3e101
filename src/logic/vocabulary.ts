export const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
export const RDFS = 'http://www.w3.org/2000/01/rdf-schema#';
export const OWL = 'http://www.w3.org/2002/07/owl#';
export const XSD = 'http://www.w3.org/2001/XMLSchema#';

/** Prefix (without its colon) to namespace. */
export type Prefixes = Readonly<Record<string, string>>;

export const STANDARD_PREFIXES: Prefixes = { rdf: RDF, rdfs: RDFS, owl: OWL, xsd: XSD };

/** `rdf:type(S, C)` is another spelling of `C(S)`. */
export const RDF_TYPE = `<${RDF}type>`;

/** `triple(S, P, O)` ranges over all unary and binary atoms. */
export const TRIPLE = 'triple';
