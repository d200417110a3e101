import assert from 'node:assert/strict';
import { test, type TestContext } from 'node:test';
import fc from 'fast-check';
import { writeStatement } from '../../src/formats/index.js';
import type { Description } from '../../src/logic/description.js';
import { OWL, RDF, RDFS, XSD, atomText } from '../../src/logic/index.js';
import { satisfiable, subsumes } from '../../src/reasoning/index.js';
import { Deadline } from '../../src/store/index.js';
import { naiveChase } from '../support/naive-chase.js';
import { theoryOf } from '../support/theory.js';
import { cases } from './harness.js';
import { project, serve } from './served.js';

const NAMES = 'urn:bering:name:';
const HEAD = `@prefix owl: <${OWL}> . @prefix rdf: <${RDF}> . @prefix rdfs: <${RDFS}> . @prefix xsd: <${XSD}> . @prefix : <${NAMES}> .\n`;
const some = (property: string, of: string) =>
  `[ a owl:Restriction ; owl:onProperty :${property} ; owl:someValuesFrom ${of} ]`;
const withOntology = (t: TestContext, axioms: string, facts = '') =>
  serve(t, project('', { rules: ['o.ttl'] }, { 'o.ttl': HEAD + axioms }), facts);

test('verdicts rest on all the axioms', async (t) => {
  const { kb } = await withOntology(
    t,
    `:topping rdfs:domain :pizza .
    :iceCream owl:disjointWith :pizza ; rdfs:subClassOf ${some('topping', 'owl:Thing')} .
    :margherita rdfs:subClassOf ${some('topping', ':tomato')} .
    :person rdfs:subClassOf ${some('parent', ':person')} .
    :dish rdfs:subClassOf [ owl:unionOf (:hot :cold) ] .`,
  );
  assert.equal(await kb.satisfiable('iceCream'), 'no');
  assert.equal(await kb.subsumes('pizza', 'margherita'), 'yes');
  assert.equal(await kb.subsumes('margherita', 'pizza'), 'no');
  assert.equal(await kb.subsumes('owl:Thing', 'pizza'), 'yes');
  assert.equal(await kb.satisfiable('person and not pizza'), 'yes', 'though its chase does not end');
  assert.equal(await kb.satisfiable('dish and not hot and not cold'), 'unknown', 'the axiom on dishes is left out');
  const classes = new Map((await kb.classHierarchy()).map((entry) => [entry.name, entry]));
  assert.deepEqual(classes.get('margherita')!.parents, ['pizza']);
  assert.equal(classes.get('iceCream')!.satisfiable, 'no');
});

test('on random ontologies, satisfiable and subsumes never contradict the chase', async () => {
  const [name, role] = [fc.constantFrom('a', 'b', 'c', 'd'), fc.constantFrom('p', 'q')];
  const axiom = fc
    .tuple(name, name, name, role, role)
    .chain(([a, b, c, p, q]) =>
      fc.constantFrom(
        ...[`${a}(X) :- ${b}(X).`, `${a}(X) :- ${b}(X), ${c}(X).`, `! :- ${a}(X), ${b}(X).`],
        ...[`${p}(X, Y), ${a}(Y) :- ${b}(X).`, `${p}(X, Y), ${a}(Y) :- ${c}(X).`, `${p}(X, k) :- ${a}(X).`],
        ...[
          `${a}(X) :- ${p}(X, Y).`,
          `${a}(Y) :- ${p}(X, Y).`,
          `${a}(X) :- ${p}(X, Y), ${b}(Y).`,
          `${a}(Y) :- ${b}(X), ${p}(X, Y).`,
        ],
        ...[`${p}(X, Y) :- ${q}(X, Y).`, `${p}(Y, X) :- ${q}(X, Y).`, `${p}(X, Z) :- ${p}(X, Y), ${q}(Y, Z).`],
        ...[`Y = Z :- ${p}(X, Y), ${p}(X, Z).`, `! :- ${p}(X, X).`, `X = k :- ${a}(X).`, `${a}(k) :- .`],
      ),
    );
  const of = (own: string): Description => ({ kind: 'class', name: own });
  const seen = { yes: 0, no: 0, unknown: 0 };
  const property = fc.asyncProperty(
    fc.array(axiom, { minLength: 6, maxLength: 11, size: 'max' }),
    name,
    name,
    async (axioms, specific, general) => {
      const theory = theoryOf(`! :- c(X), d(X). ${axioms.join(' ')}`);
      const model = naiveChase([{ predicate: specific, terms: ['_:it'] }], theory.rules, {
        constraints: theory.constraints,
        maxAtoms: 40,
      });
      const isForced =
        model.violated || model.atoms.map(atomText).includes(`${general}(${model.merged.get('_:it') ?? '_:it'})`);
      const canBe = await satisfiable([], of(specific), new Deadline(), theory);
      const follows = await subsumes([], of(general), of(specific), new Deadline(), theory);
      const shown = [...theory.rules, ...theory.constraints].map(writeStatement).join('\n');
      // A chase that ended settles both questions, and one that was stopped still proves what it found.
      if (model.complete || model.violated) assert.equal(canBe, model.violated ? 'no' : 'yes', shown);
      if (model.complete || isForced) assert.equal(follows, isForced ? 'yes' : 'no', shown);
      seen[canBe]++;
    },
  );
  await fc.assert(property, cases(100));
  assert.ok(seen.yes > 20 && seen.no > 8 && seen.unknown < 8, JSON.stringify(seen));
});

test('a terminology binds the things that rules invent', async (t) => {
  const rules =
    'owns(X, Y), pickup(Y) :- farmer(X). owns(X, Y), car(Y) :- driver(X). owner(X) :- owns(X, Y). ! :- pet(X), not owns(_, X).';
  const terms = 'pickup is car and truck. car is not truck and maker in firm.';
  const { kb } = await serve(t, project(rules, { terminology: ['t.terms'] }, { 't.terms': terms }));
  assert.equal(await kb.satisfiable('farmer and owner'), 'no');
  assert.equal(await kb.satisfiable('driver and owner'), 'yes');
  assert.equal(await kb.satisfiable('driver and not owner'), 'no');
  assert.equal(await kb.satisfiable('pet'), 'yes');
});

test('definitions show in the schema, and every individual is a Thing', async (t) => {
  const g = await withOntology(
    t,
    `:o a owl:Ontology ; :title "Wines" . :wine a owl:Class ; :note "drink" .
    :red owl:intersectionOf (:wine :redThing) . :drink owl:unionOf (:wine :beer) . :rioja rdfs:subClassOf :wine, :redThing .`,
    'wine(w), from(w, spain), year(v, 1999), owl:NamedIndividual(n).',
  );
  for (const strategy of ['AUTO', 'BACKWARD', 'FORWARD']) {
    assert.deepEqual(await g.rows('SELECT ?c { ?c rdfs:subClassOf <wine> }', strategy), ['red', 'rioja', 'wine']);
    assert.deepEqual(await g.rows('SELECT ?c { <rioja> rdfs:subClassOf ?c }', strategy), [
      'drink',
      'red',
      'redThing',
      'wine',
    ]);
    assert.deepEqual(await g.rows('SELECT ?x { ?x a owl:Thing }', strategy), ['n', 'spain', 'v', 'w']);
    assert.deepEqual(await g.rows('SELECT ?c { <w> a ?c }', strategy), ['drink', 'wine']);
  }
  assert.deepEqual((await g.ask('ASK { <w> a owl:Thing }')).warnings, []);
  assert.equal((await g.kb.why({ predicate: 'owl:Thing', terms: ['spain'] }))!.atom.predicate, `<${OWL}Thing>`);
});

test('a subproperty of rdf:type gives classes, and bears on no property', async (t) => {
  const g = await withOntology(
    t,
    ':kind rdfs:subPropertyOf rdf:type . :cafe rdfs:subClassOf :shop . :nick rdfs:subPropertyOf :name .',
    'kind(c, cafe), nick(c, "C").',
  );
  for (const strategy of ['AUTO', 'BACKWARD', 'REWRITE', 'FORWARD']) {
    assert.deepEqual(await g.rows('SELECT ?c { <c> a ?c }', strategy), ['cafe', 'shop']);
    assert.match((await g.ask('?(N) :- name(c, N).', strategy)).plan.text, /with 1 rule,/);
  }
});

test('an aggregate that ignores repeats sees through invented terms, as DISTINCT does', async (t) => {
  const g = await withOntology(t, `:parent rdfs:subClassOf ${some('child', 'owl:Thing')} .`, 'parent(ann).');
  for (const strategy of ['AUTO', 'BACKWARD', 'REWRITE', 'FORWARD']) {
    for (const counted of ['?x', '*'])
      assert.deepEqual(await g.rows(`SELECT (COUNT(DISTINCT ${counted}) AS ?n) { ?x <child> [] }`, strategy), ['1']);
    assert.deepEqual(await g.rows('?(count(distinct X)) :- child(X, _).', strategy), ['1']);
  }
});

test('shapes are reported as left out, and many warnings of one cause are one line', async (t) => {
  const ranges = Array.from({ length: 1773 }, (_, i) => `:p${i} rdfs:range xsd:string .`).join('\n');
  const { kb } = await withOntology(
    t,
    `@prefix sh: <http://www.w3.org/ns/shacl#> .
    :s a sh:NodeShape ; sh:targetClass :a ; sh:property [ sh:path :p ; sh:minCount 1 ] . ${ranges}`,
  );
  assert.equal(kb.warnings.length, 2);
  assert.match(kb.warnings[0]!, /SHACL is left out: 2 shapes/);
  assert.match(kb.warnings[1]!, /"p0 range string".*not checked\. The same goes for 1,772 more\.$/);
});
