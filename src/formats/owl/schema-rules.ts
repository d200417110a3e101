import { bodyOf, type Atom, type Constraint, type Rule, type Term } from '../../logic/index.js';
import { owl, rdf, rdfs } from './graph.js';

const atom = (predicate: Term, ...terms: Term[]): Atom => ({ predicate, terms });

function rule(label: string, head: Atom[], body: Atom[]): Rule {
  return { kind: 'rule', label, head, equalities: [], body: bodyOf(body) };
}

function hierarchy(name: string, equivalence: string, members: readonly Term[]): Rule[] {
  const sub = (a: Term, b: Term): Atom => atom(rdfs(name), a, b);
  return [
    rule(`${name} is transitive`, [sub('X', 'Z')], [sub('X', 'Y'), sub('Y', 'Z')]),
    rule(`${equivalence} implies ${name}`, [sub('X', 'Y'), sub('Y', 'X')], [atom(owl(equivalence), 'X', 'Y')]),
    ...members.map((member) => rule(`${name} is reflexive`, [sub('X', 'X')], [atom(member, 'X')])),
  ];
}

const SCHEMA_STATEMENTS: readonly (Rule | Constraint)[] = [
  ...hierarchy('subClassOf', 'equivalentClass', [rdfs('Class'), owl('Class')]),
  ...hierarchy('subPropertyOf', 'equivalentProperty', [
    rdf('Property'),
    owl('ObjectProperty'),
    owl('DatatypeProperty'),
  ]),
  { kind: 'constraint', label: 'differentFrom', body: bodyOf([atom(owl('differentFrom'), 'X', 'X')]) },
  { kind: 'constraint', label: 'Nothing is empty', body: bodyOf([atom(owl('Nothing'), 'X')]) },
];

/**
 * What holds of the schema's own triples, for an ontology that uses the given predicates. No other rule reads what
 * these derive, so only a query about the schema runs them.
 */
export function schemaStatements(used: ReadonlySet<Term>): (Rule | Constraint)[] {
  const reached = new Set(used);
  if (used.has(owl('equivalentClass'))) reached.add(rdfs('subClassOf'));
  if (used.has(owl('equivalentProperty'))) reached.add(rdfs('subPropertyOf'));
  return SCHEMA_STATEMENTS.filter(({ body }) => reached.has(body.atoms[0]!.predicate));
}
