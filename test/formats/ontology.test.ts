import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { readTheory, writeStatement } from '../../src/formats/index.js';
import { OWL, RDF, RDFS, XSD } from '../../src/logic/index.js';
import { scratch } from '../support/scratch.js';
import { fault, openWith } from './knowledge.js';

const HEAD = `@prefix owl: <${OWL}> . @prefix rdf: <${RDF}> . @prefix rdfs: <${RDFS}> . @prefix xsd: <${XSD}> .
  @prefix : <urn:bering:name:> .\n`;
const on = (property: string, restriction: string) =>
  `[ a owl:Restriction ; owl:onProperty :${property} ; ${restriction} ]`;

/** The rules and constraints that the axioms give, without the ontology's own triples and the rules about those. */
async function translate(axioms: string) {
  const { theory, warnings } = await readTheory(join(scratch({ 'o.ttl': HEAD + axioms }), 'o.ttl'), { name: 'o.ttl' });
  const clauses = [...theory.rules, ...theory.constraints]
    .filter(({ label }) => !/^stated in|is (transitive|reflexive)$| implies | within /.test(label!))
    .map((clause) => writeStatement({ ...clause, label: undefined }));
  return { clauses, warnings };
}

test('each construct becomes its rules', async () => {
  for (const [axioms, ...clauses] of [
    [':a rdfs:subClassOf :b .', 'b(X) :- a(X).'],
    [':a owl:equivalentClass :b .', 'b(X) :- a(X).', 'a(X) :- b(X).'],
    [':p rdfs:subPropertyOf :q .', 'q(X, Y) :- p(X, Y).'],
    [':p rdfs:domain :a ; rdfs:range :b .', 'a(X) :- p(X, Y1).', 'b(Y) :- p(X, Y).'],
    [':p owl:inverseOf :q .', 'q(Y, X) :- p(X, Y).', 'p(X, Y) :- q(Y, X).'],
    [':p a owl:TransitiveProperty .', 'p(X, Z) :- p(X, Y1), p(Y1, Z).'],
    [':p a owl:SymmetricProperty .', 'p(Y, X) :- p(X, Y).'],
    [':p a owl:FunctionalProperty .', 'Y1 = Y2 :- p(X, Y1), p(X, Y2).'],
    [':p a owl:IrreflexiveProperty .', '! :- p(X, X).'],
    [':p owl:propertyChainAxiom (:q [ owl:inverseOf :r ]) .', 'p(X, Z) :- q(X, Y1), r(Z, Y1).'],
    [':a owl:disjointWith :b .', '! :- a(X), b(X).'],
    [':a rdfs:subClassOf [ owl:complementOf :b ] .', '! :- a(X), b(X).'],
    [':x owl:sameAs :y .', 'x = y :- .'],
    [`:a rdfs:subClassOf ${on('p', 'owl:someValuesFrom :b')} .`, 'p(X, Y1), b(Y1) :- a(X).'],
    [`:a rdfs:subClassOf ${on('p', 'owl:allValuesFrom :b')} .`, 'b(Y1) :- a(X), p(X, Y1).'],
    [`${on('p', 'owl:hasValue :x')} rdfs:subClassOf :a .`, 'a(X) :- p(X, x).'],
    ['[ owl:unionOf (:a :b) ] rdfs:subClassOf :c .', 'c(X) :- a(X).', 'c(X) :- b(X).'],
    [':a owl:intersectionOf (:b :c) .', 'b(X) :- a(X).', 'c(X) :- a(X).', 'a(X) :- b(X), c(X).'],
    [':a a owl:Class ; rdfs:label "A" ; rdfs:comment "Declarations and annotations mean nothing." .'],
  ])
    assert.deepEqual(await translate(axioms!), { clauses, warnings: [] });
});

test('each axiom that is left out, whole or in part, is reported once', async () => {
  const cases = [
    [':a rdfs:subClassOf [ owl:unionOf (:b :c) ] .', /The axiom "a subClassOf b or c".*cannot conclude a choice/],
    [':a owl:oneOf (:x :y) .', /Part of the axiom .*choice/],
    [':a owl:disjointUnionOf (:b :c) .', /Part of the axiom .*choice/],
    [`${on('p', 'owl:allValuesFrom :b')} rdfs:subClassOf :a .`, /"only" cannot be a rule's premise/],
    ['[ owl:complementOf :b ] rdfs:subClassOf :a .', /"not" cannot be a rule's premise/],
    [`:a rdfs:subClassOf ${on('p', 'owl:maxCardinality 2')} .`, /cannot count/],
    [`:a rdfs:subClassOf ${on('p', 'owl:minCardinality 2')} .`, /Part of .*not 2 different ones/],
    [`:a rdfs:subClassOf ${on('p', '')} .`, /says nothing about its property/],
    [':p rdfs:range xsd:integer .', /datatypes of values are not checked/],
    [':p rdfs:subPropertyOf owl:bottomObjectProperty .', /bottomObjectProperty is not supported/],
    [':a rdfs:subClassOf _:c . _:c owl:complementOf _:c .', /holds itself/],
    [':a owl:unionOf _:l . _:l rdf:first :b ; rdf:rest _:l .', /list is malformed/],
    [':a rdfs:subclassOf :b .', /Did you mean "rdfs:subClassOf"/],
    [':r a <http://www.w3.org/2003/11/swrl#Imp> .', /SWRL rule r is left out/],
  ] as const;
  for (const [axioms, warning] of cases) {
    const { warnings } = await translate(axioms);
    assert.equal(warnings.length, 1, axioms);
    assert.match(warnings[0]!, /^o\.ttl: /);
    assert.match(warnings[0]!, warning);
  }
});

test('an ontology under "rules" infers, and guards changes', async (t) => {
  const ontology = `${HEAD}
    :parent owl:equivalentClass ${on('child', 'owl:someValuesFrom owl:Thing')} .
    :mother rdfs:subClassOf :parent .
    ${on('age', 'owl:someValuesFrom [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]')}
      rdfs:subClassOf :adult .
    :adult owl:disjointWith :minor .`;
  const { kb } = await openWith({ 'o.ttl': ontology }, 'rules: [o.ttl]');
  t.after(() => kb.close());
  await kb.addAtoms({ text: 'mother(ada), child(bob, cy), age(bob, 18), age(cy, 17).' });
  const answers = async (query: string) => (await kb.ask(query)).rows.flat().sort();
  assert.deepEqual(await answers('?(X) :- parent(X)'), ['ada', 'bob']);
  assert.deepEqual(await answers('?(X) :- adult(X)'), ['bob']);
  // Ada's child is invented: it counts where it is not shown and duplicates do not matter.
  assert.deepEqual(await answers('SELECT DISTINCT ?x { ?x <child> [] }'), ['ada', 'bob']);
  assert.deepEqual(await answers('SELECT ?x { ?x <child> [] }'), ['bob']);
  const either = 'SELECT ?x { ?x a <parent> FILTER EXISTS { { ?x <child> ?c } UNION { ?x <age> ?a } } }';
  assert.deepEqual(await answers(either), ['ada', 'bob']);
  assert.deepEqual(await answers('SELECT ?c { <ada> a ?c }'), ['mother', 'parent']);
  await assert.rejects(kb.addAtoms({ text: 'minor(bob).' }), fault(/adult disjointWith minor/, 'CONSTRAINT_VIOLATED'));
});
