import assert from 'node:assert/strict';
import { test } from 'node:test';
import { atomText } from '../../src/logic/index.js';
import { project, serve } from './served.js';

test('whyAnswer lists just the atoms that the row matched', async (t) => {
  const facts =
    'person(ann), age(ann, 12), nick(ann, "A"), owns(ann, rex), dog(rex), knows(ann, bob), knows(bob, cat), knows(ann, dan).';
  const { kb } = await serve(t, project(''), facts);
  for (const [query, row, expected] of [
    ['SELECT ?x ?a { ?x a <person> OPTIONAL { ?x <age> ?a FILTER(?a > 18) } }', ['ann', null], 'person(ann)'],
    ['SELECT ?x { ?x a <person> OPTIONAL { ?x <age> ?a FILTER(?a > 18 && isIRI(?x)) } }', ['ann'], 'person(ann)'],
    ['SELECT ?x { ?x a <person> OPTIONAL { ?x <age> ?a FILTER(?a < 18) } }', ['ann'], 'age(ann, 12) person(ann)'],
    ['SELECT ?x { { ?x <age> ?a FILTER(?a > 18) } UNION { ?x <nick> ?n } }', ['ann'], 'nick(ann, "A")'],
    ['SELECT ?x ?a { { ?x <age> ?a } UNION { ?x <nick> ?n } }', ['ann', null], 'nick(ann, "A")'],
    ['SELECT ?x ?a { { ?x <nick> ?n } UNION { ?x <age> ?a } }', ['ann', '12'], 'age(ann, 12)'],
    [
      'SELECT ?x { ?x a <person> FILTER EXISTS { ?x <owns> ?d . ?d a <dog> } }',
      ['ann'],
      'dog(rex) owns(ann, rex) person(ann)',
    ],
    ['SELECT ?x { ?x a <person> FILTER NOT EXISTS { ?x <age> ?a FILTER(?a > 18) } }', ['ann'], 'person(ann)'],
    ['SELECT ?x ?a { ?x <age> ?a { SELECT ?x { ?x <owns> ?a } } }', ['ann', '12'], 'age(ann, 12) owns(ann, rex)'],
    [
      'SELECT ?x { ?x a <person> { SELECT ?x ?y { ?x <knows> ?y } ORDER BY DESC(?x = <ann>) DESC(?y) LIMIT 1 } }',
      ['ann'],
      'knows(ann, dan) person(ann)',
    ],
    [
      'SELECT ?n { ?x a <person> { SELECT ?x (COUNT(*) AS ?n) { ?x <knows> ?y } GROUP BY ?x } }',
      ['2'],
      'knows(ann, bob) knows(ann, dan) person(ann)',
    ],
    ['SELECT ?y { <ann> <knows>+ ?y }', ['cat'], 'knows(ann, bob) knows(bob, cat)'],
    ['SELECT ?x ?a { ?x a <person> OPTIONAL { ?x <age> ?a FILTER(?a > 18) } }', ['ann', '12'], undefined],
  ] as const) {
    const proofs = await kb.whyAnswer(query, row);
    assert.equal(
      proofs
        ?.map(({ atom }) => atomText(atom))
        .sort()
        .join(' '),
      expected,
      query,
    );
  }
});
