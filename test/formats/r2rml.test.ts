import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import Database from 'better-sqlite3';
import fc from 'fast-check';
import { openKnowledgeBase } from '../../src/index.js';
import { areDisjoint, parseTemplate } from '../../src/store/view/template.js';
import { init } from '../../src/tools/init/index.js';
import { update } from '../../src/tools/init/update/index.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { fault } from './knowledge.js';

const HEAD = '@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix e: <http://e/> . @base <http://e/> .\n';
const column = (predicate: string, name: string) =>
  `rr:predicateObjectMap [ rr:predicate e:${predicate} ; rr:objectMap [ rr:column "${name}" ] ]`;
const SCHOOL = `${HEAD}
<#Student> rr:logicalTable [ rr:tableName "student" ] ;
  rr:subjectMap [ rr:template "student/{ID}" ; rr:class e:Student ] ; ${column('name', 'name')} ;
  rr:predicateObjectMap [ rr:predicate e:takes ;
    rr:objectMap [ rr:parentTriplesMap <#Course> ; rr:joinCondition [ rr:child "course" ; rr:parent "title" ] ] ] ;
  rr:predicateObjectMap [ rr:predicate e:home ; rr:objectMap [ rr:template "home {id}" ; rr:termType rr:BlankNode ] ] .
<#Home> rr:logicalTable [ rr:sqlQuery "SELECT id, town FROM student;" ] ;
  rr:subjectMap [ rr:template "home {id}" ; rr:termType rr:BlankNode ] ; ${column('town', 'TOWN')} .
<#Course> rr:logicalTable [ rr:tableName "course" ] ;
  rr:subjectMap [ rr:template "course/{field}-{level}" ; rr:class e:Course ] ; ${column('name', 'title')} ;
  rr:predicateObjectMap [ rr:predicate rdf:type ; rr:objectMap [ rr:template "field/{field}" ] ] .
`.replace('rdf:type', '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>');

function project(mapping: string, store: string | null = 'mappings: [school.ttl]') {
  const config = `limits: { storeTimeoutMs: 120000, timeoutMs: 120000 }\nprefixes: { e: 'http://e/' }\nstores:\n  school: { kind: sqlite, path: school.db, readOnly: true, ${store} }`;
  const folder = scratch({ 'school.ttl': mapping, ...(store && { 'bering.yaml': config }) });
  new Database(join(folder, 'school.db'))
    .exec(
      `CREATE TABLE student(id INTEGER PRIMARY KEY, name TEXT NOT NULL, course TEXT, town TEXT);
      CREATE TABLE course(field TEXT, level TEXT, title TEXT, PRIMARY KEY (field, level));
      INSERT INTO student VALUES (1, 'Ada', 'Logic', 'Lyon'), (2, 'Bo', 'Sets', NULL), (3, 'Cy', NULL, 'Oslo');
      INSERT INTO course VALUES ('a-b', 'c', 'Logic'), ('a', 'b-c', 'Sets'), ('x y', '1', 'Art');`,
    )
    .close();
  return folder;
}

const open = (...args: Parameters<typeof project>) => openKnowledgeBase(join(project(...args), 'bering.yaml'));

test('a mapping is read in place: joins, blank nodes, any template, and classes from the data', async (t) => {
  const kb = await open(SCHOOL);
  t.after(() => kb.close());
  for (const method of ['AUTO', 'BACKTRACK'] as const) {
    const rows = async (query: string) =>
      (await kb.ask(query, { method })).records.map((row) => Object.values(row).join(' ')).sort();
    assert.deepEqual(await rows('SELECT ?n { ?x e:name ?n }'), ['Ada', 'Art', 'Bo', 'Cy', 'Logic', 'Sets']);
    assert.deepEqual(await rows('SELECT ?n { <http://e/course/a-b-c> e:name ?n }'), ['Logic', 'Sets']);
    assert.deepEqual(await rows('SELECT (COUNT(*) AS ?n) { ?x a e:Course }'), ['2']);
    assert.deepEqual(await rows('SELECT ?n ?c { ?s e:name ?n ; e:takes/e:name ?c }'), [
      'Ada Logic',
      'Ada Sets',
      'Bo Logic',
      'Bo Sets',
    ]);
    assert.deepEqual(await rows('SELECT ?n ?t { ?s e:name ?n ; e:home ?h . ?h e:town ?t FILTER isBlank(?h) }'), [
      'Ada Lyon',
      'Cy Oslo',
    ]);
    assert.deepEqual(await rows('SELECT ?n { [] a <http://e/field/x%20y> ; e:name ?n }'), ['Art']);
  }
});

test('of several views of a predicate, the one that can match goes into one statement', async (t) => {
  const kb = await open(SCHOOL.replace(/ ;\n.*field\/\{field\}.*/, ' .'));
  t.after(() => kb.close());
  const { rows, plan } = await kb.ask('SELECT ?n { ?s a e:Student ; e:name ?n } ORDER BY DESC(?n) LIMIT 1', {
    method: 'NATIVE',
  });
  assert.deepEqual(rows, [['"Cy"']]);
  assert.equal(plan.steps.filter(({ calls }) => calls).length, 1, plan.text);
  assert.match(plan.text, /one read of "student"/);
  assert.doesNotMatch(plan.text, /course/);
});

test('a list of views under one name is their union', async (t) => {
  const kb = await open(
    '',
    "views: { title: [{ sql: 'SELECT title FROM course' }, { sql: 'SELECT course FROM student' }] }",
  );
  t.after(() => kb.close());
  assert.deepEqual((await kb.ask('SELECT ?t { ?t a <title> } ORDER BY ?t')).rows.flat(), [
    '"Art"',
    '"Logic"',
    '"Sets"',
  ]);
});

test('a template leads back to its row, and two that are held to be disjoint share no term', () => {
  const texts = [
    '<e:{a}>',
    '<e:{a}-{b}>',
    '<e:{a}{b}>',
    '<e:{a}/{b}>',
    '<e:x{a}>',
    '<e:{a}x>',
    '<{a}>',
    '<e:x>',
    '_:{a}',
    '_:x{a}-{b}',
    '"{a}-{b}"',
    '{a}',
    'iri({a}, <e:>)',
  ];
  const templates = texts.map((text) => parseTemplate(text, {}));
  const value = fc.string({ unit: fc.constantFrom('x', '-', '/', '%', 'é', '2', 'e:'), maxLength: 3 });
  const property = fc.property(value, value, (a, b) => {
    for (const template of templates) {
      const row = [a, b].slice(0, template.columns.length);
      const term = template.render(row);
      assert.ok(
        template.candidates(term)!.some((other) => other.every((each, i) => each === row[i])),
        term,
      );
      for (const other of templates.filter((each) => areDisjoint(template, each)))
        assert.ok(
          other.candidates(term)!.every((values) => other.render(values) !== term),
          term,
        );
    }
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
});

test('a mistake in a mapping is told with its line', async () => {
  const map = (rest: string) => `${HEAD}<#M> rr:logicalTable [ rr:tableName "student" ] ;\n${rest} .`;
  for (const [mapping, message] of [
    [
      map('rr:subjectMap [ rr:templat "a/{id}" ]'),
      /^school\.ttl:3:\d+: R2RML has no rr:templat\. Did you mean "template"/,
    ],
    [map('rr:subjectMap [ rr:template "a/{id" ]'), /^school\.ttl:3:\d+: This is no template/],
    [map(`rr:subject e:a ;\n${column('p', 'nam')}`), /school\.ttl:4:\d+: View <http:\/\/e\/p> .*nam/],
    [map(column('p', 'name')), /^school\.ttl:2:\d+: This triples map needs rr:subjectMap/],
    [`${HEAD}e:a e:b e:c .`, /^school\.ttl:1:1: This file has no R2RML/],
  ] as const)
    await assert.rejects(
      open(mapping).then((kb) => kb.ask('ASK { ?s e:p ?o }').finally(() => kb.close())),
      fault(message),
    );
});

test('init makes the typed schema from a mapping, and an update keeps to it', async (t) => {
  const folder = project(SCHOOL, null);
  const config = join(folder, 'bering.yaml');
  await init([join(folder, 'school.db')], config, () => undefined, { mapping: [join(folder, 'school.ttl')] });
  assert.match(readFileSync(config, 'utf8'), /mappings: \[school\.ttl\]/);
  assert.deepEqual((await update([], config, () => undefined)).changes, []);
  const gateway = await startGateway(folder);
  t.after(() => gateway.close());
  const { studentList } = await gateway.data(
    '{ studentList(orderBy: [{ name: ASC }], first: 1) { nodes { name takes { name } } } }',
  );
  assert.deepEqual(studentList.nodes, [{ name: 'Ada', takes: { name: ['Logic', 'Sets'] } }]);
});
