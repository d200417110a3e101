import { OWL, RDFS, didYouMean, iriOf, type Term } from '../../logic/index.js';
import { BY_PREDICATE, BY_PREDICATE_OF_NAME, BY_TYPE } from './axioms.js';
import { shortName } from './class-expression.js';
import { owl, rdfs } from './graph.js';

/** Declarations, annotations, and the parts of larger constructs. */
const OTHER_TERMS = [
  ...`Class Thing Nothing Ontology Restriction NamedIndividual DataRange Axiom Annotation ObjectProperty
    DatatypeProperty AnnotationProperty OntologyProperty DeprecatedClass DeprecatedProperty someValuesFrom
    allValuesFrom hasValue hasSelf cardinality minCardinality maxCardinality qualifiedCardinality
    minQualifiedCardinality maxQualifiedCardinality onClass onDataRange onProperties withRestrictions members
    distinctMembers sourceIndividual assertionProperty targetIndividual targetValue differentFrom annotatedSource
    annotatedProperty annotatedTarget imports versionIRI versionInfo priorVersion backwardCompatibleWith
    incompatibleWith deprecated topObjectProperty topDataProperty`
    .split(/\s+/)
    .map(owl),
  ...`Class Resource Literal Datatype Container ContainerMembershipProperty label comment seeAlso isDefinedBy member`
    .split(' ')
    .map(rdfs),
];
const KNOWN = new Set([...OTHER_TERMS, ...BY_PREDICATE.keys(), ...BY_PREDICATE_OF_NAME.keys(), ...BY_TYPE.keys()]);

function prefixed(term: Term): string {
  return iriOf(term).replace(OWL, 'owl:').replace(RDFS, 'rdfs:');
}

/** A warning for a predicate in OWL's or RDFS's namespace that means nothing here, which is mostly a slip. */
export function misspelling(predicate: Term): string | undefined {
  const isReserved = predicate.startsWith(`<${OWL}`) || predicate.startsWith(`<${RDFS}`);
  if (!isReserved || KNOWN.has(predicate)) return undefined;
  const namesake = [...KNOWN].find((term) => shortName(term) === shortName(predicate));
  const hint = namesake
    ? ` Did you mean "${prefixed(namesake)}"?`
    : didYouMean(prefixed(predicate), [...KNOWN].map(prefixed));
  return `${prefixed(predicate)} has no meaning here, so its triples are plain facts.${hint}`;
}
