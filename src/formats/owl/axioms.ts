import { RESERVED_SPACE, call, nameTerm, numberTerm, type Atom, type Term } from '../../logic/index.js';
import type { AxiomRules } from './axiom-rules.js';
import { THING, inverseOf, propertyAtom, some, type ClassExpression, type Property } from './class-expression.js';
import type { ExpressionReader } from './expression-reader.js';
import { Inexpressible, owl, rdfs, type Graph } from './graph.js';
import { ALWAYS, combinations, premiseOf, type Premise } from './premises.js';

/** Each method reads an operand of the axiom, and notes it for the axiom's label. */
export interface Operands extends Pick<ExpressionReader, 'property'> {
  readonly graph: Graph;
  class(node: Term): ClassExpression;
  definition(node: Term): ClassExpression;
  individual(node: Term): Term;
}

export type Translation = (rules: AxiomRules, read: Operands, subject: Term, object: Term) => void;

/** `distinct(group, position, individual)` spares a group of n different individuals its n² pairs. */
const DISTINCT = nameTerm(`${RESERVED_SPACE}distinct`);

const link = (property: Property, from = 'X', to = 'Y'): Premise => premiseOf(propertyAtom(property, from, to));

function subProperty(rules: AxiomRules, sub: Property, sup: Property): void {
  if (sub.name !== sup.name || sub.inverse !== sup.inverse) rules.derive(link(sub), link(sup).atoms);
}

function sameProperty(rules: AxiomRules, a: Property, b: Property): void {
  subProperty(rules, a, b);
  if (a.name !== b.name) subProperty(rules, b, a);
}

function sameClass(rules: AxiomRules, a: ClassExpression, b: ClassExpression): void {
  rules.subClass(a, b);
  rules.subClass(b, a);
}

function chain(rules: AxiomRules, steps: readonly Property[], sup: Property): void {
  if (steps.length === 0) throw new Inexpressible('the chain is empty');
  const node = (index: number): Term => (index === 0 ? 'X' : index === steps.length ? 'Z' : `Y${index}`);
  const atoms = steps.map((step, index) => propertyAtom(step, node(index), node(index + 1)));
  rules.derive({ atoms, conditions: [] }, link(sup, 'X', 'Z').atoms);
}

/** Forbids that two members hold together. Each member is a list of cases. */
function exclusive(rules: AxiomRules, members: readonly (readonly Premise[])[]): void {
  for (const [index, first] of members.entries())
    for (const second of members.slice(index + 1)) combinations(first, second).forEach((pair) => rules.forbid(pair));
}

function disjointClasses(rules: AxiomRules, classes: readonly ClassExpression[]): void {
  exclusive(
    rules,
    classes.map((each) => rules.premises.cases(each, 'X')),
  );
}

function disjointProperties(rules: AxiomRules, properties: readonly Property[]): void {
  exclusive(
    rules,
    properties.map((each) => [link(each)]),
  );
}

function functional(rules: AxiomRules, property: Property): void {
  rules.subClass(THING, { kind: 'max', count: 1, property, of: THING });
}

function members({ graph }: Operands, node: Term): Term[] {
  return graph.list(graph.value(node, 'distinctMembers') ?? graph.required(node, 'members'));
}

const defines: Translation = (rules, read, name) => sameClass(rules, read.class(name), read.definition(name));

/** The axioms that are one triple, by its predicate. */
export const BY_PREDICATE: ReadonlyMap<Term, Translation> = new Map<Term, Translation>([
  [rdfs('subClassOf'), (rules, read, a, b): void => rules.subClass(read.class(a), read.class(b))],
  [owl('equivalentClass'), (rules, read, a, b): void => sameClass(rules, read.class(a), read.class(b))],
  [owl('disjointWith'), (rules, read, a, b): void => disjointClasses(rules, [read.class(a), read.class(b)])],
  [
    owl('disjointUnionOf'),
    (rules, read, name, list): void => {
      const [whole, parts] = [read.class(name), read.graph.list(list).map(read.class)];
      sameClass(rules, whole, { kind: 'or', parts });
      disjointClasses(rules, parts);
    },
  ],
  [rdfs('subPropertyOf'), (rules, read, p, q): void => subProperty(rules, read.property(p), read.property(q))],
  [owl('equivalentProperty'), (rules, read, p, q): void => sameProperty(rules, read.property(p), read.property(q))],
  [rdfs('domain'), (rules, read, p, c): void => rules.subClass(some(read.property(p), THING), read.class(c))],
  [rdfs('range'), (rules, read, p, c): void => rules.conclude(link(read.property(p)), read.class(c), 'Y')],
  [owl('propertyDisjointWith'), (rules, read, p, q): void => disjointProperties(rules, [p, q].map(read.property))],
  [
    owl('propertyChainAxiom'),
    (rules, read, name, list): void => {
      const sup = read.property(name);
      chain(rules, read.graph.list(list).map(read.property), sup);
    },
  ],
  [
    owl('hasKey'),
    (rules, read, name, list): void => {
      const [keyed, keys] = [read.class(name), read.graph.list(list).map(read.property)];
      const atoms = keys.flatMap((key, i) => ['X', 'Z'].map((owner) => propertyAtom(key, owner, `K${i + 1}`)));
      // OWL's keys hold of named individuals only.
      const shared = { atoms, conditions: [call('isiri', 'X'), call('isiri', 'Z')] };
      const pairs = combinations(rules.premises.cases(keyed, 'X'), rules.premises.cases(keyed, 'Z'));
      combinations(pairs, [shared]).forEach((premise) => rules.equate(premise, 'X', 'Z'));
    },
  ],
  [owl('sameAs'), (rules, read, a, b): void => rules.equate(ALWAYS, read.individual(a), read.individual(b))],
]);

/** On a blank node these predicates build an expression. On a name they are an axiom. */
export const BY_PREDICATE_OF_NAME: ReadonlyMap<Term, Translation> = new Map<Term, Translation>([
  [owl('inverseOf'), (rules, read, p, q): void => sameProperty(rules, read.property(p), inverseOf(read.property(q)))],
  ...['intersectionOf', 'unionOf', 'complementOf', 'oneOf', 'onProperty', 'onDatatype', 'datatypeComplementOf'].map(
    (name): [Term, Translation] => [owl(name), defines],
  ),
]);

function ofProperty(name: string, translate: (rules: AxiomRules, property: Property) => void): [Term, Translation] {
  return [owl(`${name}Property`), (rules, read, subject): void => translate(rules, read.property(subject))];
}

/** The axioms that give their subject a type, by that type. */
export const BY_TYPE: ReadonlyMap<Term, Translation> = new Map<Term, Translation>([
  ofProperty('Transitive', (rules, p) => chain(rules, [p, p], p)),
  ofProperty('Symmetric', (rules, p) => subProperty(rules, p, inverseOf(p))),
  ofProperty('Asymmetric', (rules, p) => disjointProperties(rules, [p, inverseOf(p)])),
  ofProperty('Reflexive', (rules, p) => rules.derive(ALWAYS, link(p, 'X', 'X').atoms)),
  ofProperty('Irreflexive', (rules, p) => rules.forbid(link(p, 'X', 'X'))),
  ofProperty('Functional', functional),
  ofProperty('InverseFunctional', (rules, p) => functional(rules, inverseOf(p))),
  [owl('AllDisjointClasses'), (rules, read, node): void => disjointClasses(rules, members(read, node).map(read.class))],
  [
    owl('AllDisjointProperties'),
    (rules, read, node): void => disjointProperties(rules, members(read, node).map(read.property)),
  ],
  [
    owl('AllDifferent'),
    (rules, read, group): void => {
      const distinct = (position: Term, member: Term): Atom => ({
        predicate: DISTINCT,
        terms: [group, position, member],
      });
      rules.derive(
        ALWAYS,
        members(read, group).map((member, index) => distinct(numberTerm(index), read.individual(member))),
      );
      rules.forbid({ atoms: [distinct('I', 'X'), distinct('J', 'X')], conditions: [call('<', 'I', 'J')] });
    },
  ],
  [
    owl('NegativePropertyAssertion'),
    (rules, read, node): void => {
      const { graph } = read;
      const property = read.property(graph.required(node, 'assertionProperty'));
      const source = read.individual(graph.required(node, 'sourceIndividual'));
      const target = read.individual(graph.value(node, 'targetValue') ?? graph.required(node, 'targetIndividual'));
      rules.forbid(link(property, source, target));
    },
  ],
]);
