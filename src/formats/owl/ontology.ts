import {
  RDF_TYPE,
  atomText,
  bodyOf,
  counted,
  isName,
  type Atom,
  type Body,
  type Constraint,
  type Limits,
  type Rule,
  type Term,
} from '../../logic/index.js';
import { AxiomRules } from './axiom-rules.js';
import { BY_PREDICATE, BY_PREDICATE_OF_NAME, BY_TYPE, type Operands, type Translation } from './axioms.js';
import { classAtom, classText, propertyText, shortName } from './class-expression.js';
import { definitionRules } from './definitions.js';
import { ExpressionReader } from './expression-reader.js';
import { Graph, Inexpressible, owl, rdfs, tripleOf, type Triple } from './graph.js';
import { ALWAYS } from './premises.js';
import { schemaStatements } from './schema-rules.js';
import { misspelling } from './vocabulary.js';
import { Warnings } from './warnings.js';

const MAX_LABEL_LENGTH = 300;
const SWRL_RULE = '<http://www.w3.org/2003/11/swrl#Imp>';
const SHACL = '<http://www.w3.org/ns/shacl#';
const [IMPORTS, SUB_PROPERTY] = [owl('imports'), rdfs('subPropertyOf')];

export interface Ontology {
  readonly facts: Atom[];
  readonly statements: (Rule | Constraint)[];
  /** Wherever an axiom that is left out could say something, one of these matches. */
  readonly gaps: Body[];
  readonly warnings: string[];
  top?: Term;
}

/** The meaning of an RDFS or OWL graph. Its triples stay as facts, so that the schema can be queried too. */
export function translateOntology(atoms: readonly Atom[], limits: Limits): Ontology {
  const distinct = [...new Map(atoms.map((atom) => [atomText(atom), atom])).values()];
  const triples = distinct.map(tripleOf);
  const graph = new Graph(triples);
  const predicates = new Set(distinct.map((atom) => atom.predicate));
  const warnings = new Warnings();
  for (const text of [...predicates].flatMap((predicate) => misspelling(predicate) ?? [])) warnings.add(text);
  const shapes = new Set(distinct.filter(({ predicate }) => predicate.startsWith(SHACL)).map(({ terms }) => terms[0]));
  if (shapes.size)
    warnings.add(
      `SHACL is left out: ${counted(shapes.size, 'shape')} will check nothing. Write each as a DLGP constraint.`,
    );
  const definitions = definitionRules(triples, graph);
  if (definitions.length) predicates.add(rdfs('subClassOf'));
  const ontology: Ontology = {
    facts: [],
    statements: [...schemaStatements(predicates), ...definitions],
    gaps: [],
    warnings: [],
  };
  for (const atom of distinct) {
    const triple = tripleOf(atom);
    const isComplexAssertion = triple[1] === RDF_TYPE && graph.isExpression(triple[2]);
    // As a fact, a type that is not a name would bear on queries about any class.
    if (!isComplexAssertion) ontology.facts.push(atom);
    const translation = isComplexAssertion ? classAssertion : translationOf(triple);
    if (translation) addAxiom(ontology, warnings, translation, triple, graph, limits);
    const remark = remarkOn(triple);
    if (remark) warnings.add(remark, triple[1] === IMPORTS ? remark : triple[1]);
    if (triple[1] === IMPORTS)
      ontology.gaps.push({ ...bodyOf([]), negated: [[classAtom(owl('Ontology'), triple[2])]] });
    if (atom.predicate === SWRL_RULE) ontology.gaps.push(bodyOf([]));
  }
  return { ...ontology, warnings: warnings.lines };
}

const classAssertion: Translation = (rules, read, subject, type) => {
  const term = read.individual(subject);
  rules.conclude(ALWAYS, read.class(type), term);
};

function translationOf([subject, predicate, object]: Triple): Translation | undefined {
  if (predicate === RDF_TYPE) return BY_TYPE.get(object);
  return BY_PREDICATE.get(predicate) ?? (isName(subject) ? BY_PREDICATE_OF_NAME.get(predicate) : undefined);
}

function remarkOn([subject, predicate, object]: Triple): string | undefined {
  if (predicate === IMPORTS)
    return `The import of ${object} is not fetched. To use it, save it as a file and list that under "rules".`;
  if (predicate === RDF_TYPE && object === SWRL_RULE) return `The SWRL rule ${subject} is left out. Write it in DLGP.`;
  if (predicate === SUB_PROPERTY && subject !== object && BY_PREDICATE.has(object))
    return `${shortName(subject)} implies ${shortName(object)} triples, but those are facts and do not act as axioms.`;
  return undefined;
}

function addAxiom(
  ontology: Ontology,
  warnings: Warnings,
  translate: Translation,
  triple: Triple,
  graph: Graph,
  limits: Limits,
): void {
  const [subject, predicate, object] = triple;
  const rules = new AxiomRules();
  const shown: string[] = [];
  try {
    translate(rules, operands(graph, limits, shown), subject, object);
  } catch (error) {
    if (!(error instanceof Inexpressible)) throw error;
    rules.omit(error.message);
    rules.statements.length = 0;
    if (shown.length === 0) shown.push(shortName(subject));
    shown.push('…');
  }
  const label = labelOf(triple, shown);
  for (const statement of rules.statements) ontology.statements.push({ ...statement, label });
  if (rules.usesTop) ontology.top = owl('Thing');
  if (rules.omissions.size === 0) return;
  for (const gap of rules.gaps) ontology.gaps.push(gap);
  const cause = [...rules.omissions].join('; ');
  const extent = rules.statements.length > 0 ? 'Part of the axiom' : 'The axiom';
  const about = isName(subject) && predicate !== RDF_TYPE ? ` on ${subject}` : '';
  warnings.add(`${extent} "${label}"${about} is left out: ${cause}.`, extent + cause);
}

function operands(graph: Graph, limits: Limits, shown: string[]): Operands {
  const reader = new ExpressionReader(graph, limits.maxNesting);
  const noting =
    <T>(read: (node: Term) => T, text: (operand: T) => string) =>
    (node: Term): T => {
      const operand = read(node);
      shown.push(text(operand));
      return operand;
    };
  return {
    graph,
    class: noting((node) => reader.class(node), classText),
    definition: noting((node) => reader.definition(node), classText),
    property: noting((node) => reader.property(node), propertyText),
    individual: noting((node) => node, shortName),
  };
}

function labelOf([, predicate, object]: Triple, shown: readonly string[]): string {
  const defines = BY_PREDICATE_OF_NAME.has(predicate) && predicate !== owl('inverseOf');
  const text =
    BY_TYPE.has(object) && predicate === RDF_TYPE
      ? `${shortName(object)}: ${shown.join(', ')}`
      : `${shown[0]} ${defines ? 'equivalentClass' : shortName(predicate)} ${shown.slice(1).join(', ')}`;
  return text.length > MAX_LABEL_LENGTH ? `${text.slice(0, MAX_LABEL_LENGTH)}…` : text;
}
