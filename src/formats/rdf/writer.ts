import {
  RDF_TYPE,
  XSD_STRING,
  badInput,
  isLiteral,
  isUnknown,
  literalOf,
  nameTerm,
  predicateKey,
  toAbsoluteIri,
  type Term,
} from '../../logic/index.js';
import type { AtomBatch } from '../../store/index.js';

/** A line for each atom. Bare names go under the reserved IRI space, and read back as themselves. So do unknowns, unless they are to be blank nodes. */
export function writeNTriples({ predicate, columns }: AtomBatch, blankNodes: boolean = false): string {
  const write = (term: Term): string => writeNode(term, blankNodes);
  const refusal = (reason: string): Error =>
    badInput(`N-Triples cannot hold ${predicateKey(predicate)}: ${reason}. Export as DLGP instead.`);
  const [subjects, objects] = columns;
  if (!subjects || predicate.arity > 2) throw refusal('a triple is an atom with one or two terms');
  const name = write(predicate.name);
  let lines = '';
  for (const [row, subject] of subjects.entries()) {
    if (isLiteral(subject)) throw refusal(`the literal ${subject.slice(0, 80)} would be a subject`);
    lines += `${write(subject)} ${objects ? `${name} ${write(objects[row]!)}` : `${RDF_TYPE} ${name}`} .\n`;
  }
  return lines;
}

/** A term as N-Triples and Turtle spell it. */
export function writeNode(term: Term, blankNodes: boolean): string {
  if (blankNodes && isUnknown(term)) return term;
  if (!isLiteral(term)) return `<${toAbsoluteIri(term)}>`;
  const { lexical, datatype, language } = literalOf(term);
  // Every escape of JSON is one of N-Triples too.
  const quoted = JSON.stringify(lexical);
  if (language) return `${quoted}@${language}`;
  return datatype === XSD_STRING ? quoted : `${quoted}^^<${toAbsoluteIri(nameTerm(datatype))}>`;
}
