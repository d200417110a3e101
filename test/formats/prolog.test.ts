import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseDlgp, writeStatement } from '../../src/formats/index.js';
import { fault, openWith } from './knowledge.js';
import { limited, read } from './reading.js';

const FAMILY = `#!/usr/bin/env swipl
:- module(family, [ancestor/2]).
:- dynamic parent/2, age/2.
:- table ancestor/2.
parent(tom, 'Mary Ann').  parent(tom, liz).  parent('Mary Ann', bob).   % it's a comment.
age(tom, 70). age('Mary Ann', 45). age(liz, 40). age(bob, 7).
/* left recursion. */
ancestor(X, Y) :- parent(X, Y) ; ancestor(X, Z), parent(Z, Y).
eldest(C) :- parent(P, C), age(C, A), \\+ (parent(P, D), age(D, B), B > A).
stage(X, S) :- age(X, A), ( A < 18 -> S = child ; A < 65 -> S = adult ; S = senior ).
decade(X, D) :- age(X, A), D is A // 10 * 10.
grown(P) :- parent(P, _), forall(parent(P, _Ç), (age(_Ç, A), A >= 18)).
ex:kin(X, Y) :- X \\= Y, parent(P, X), parent(P, Y).
?- ancestor(tom, Who).
`;

test('a program answers under rules, and only its facts load', async (t) => {
  const { kb, path } = await openWith({ 'family.pl': FAMILY }, 'rules: [family.pl]\nprefixes: { ex: "http://e/" }');
  t.after(() => kb.close());
  const rows = async (query: string) => (await kb.ask(query)).records.map((row) => Object.values(row).join(' ')).sort();
  assert.deepEqual(await rows('?(X) :- ancestor(X, bob).'), ['Mary Ann', 'tom']);
  assert.deepEqual(await rows('?(X) :- eldest(X).'), ['Mary Ann', 'bob']);
  assert.deepEqual(await rows('?(X, S, D) :- stage(X, S), decade(X, D).'), [
    'Mary Ann adult 40',
    'bob child 0',
    'liz adult 40',
    'tom senior 70',
  ]);
  assert.deepEqual(await rows('?(X) :- grown(X).'), ['tom']);
  assert.deepEqual(await rows('SELECT ?y { <liz> ex:kin ?y }'), ['Mary Ann']);
  assert.match(kb.warnings.join('\n'), /family\.pl:13:19: X may have no value yet.*\n.*family\.pl:14:1: This query/);
  for (const { clause } of kb.rules()) assert.equal(parseDlgp(writeStatement(clause)).statements.length, 1);
  const [report] = await kb.load([path('family.pl')]);
  assert.equal(report!.read, 7);
  assert.match(report!.warnings.join(), /family\.pl:8:1: \d+ rules/);
});

test('terms are read as Prolog spells them', async () => {
  assert.deepEqual(
    await read(
      't.pl',
      `p('it''s', "a\\x41\\\\n", 0'a, 0xff, -2.50, 1_000, 'tom', 'Tom', true, +). rain. between(a, b, c). in(X) :- between(X, _, _).`,
    ),
    [`p(<it's>, "aA\\n", 97, 255, -2.5, 1000, tom, <Tom>, true, <+>)`, 'rain()', 'between(a, b, c)'],
  );
});

test('a clause reads the same wherever a chunk ends in it', async () => {
  const clause = `p(1.5, 'a. b', /* c. */ "d. e"). % f. g\nq(0'., x).`;
  for (const separator of [' ', '\r\n']) {
    const atoms = await read('long.pl', (clause + separator).repeat(12_000));
    assert.deepEqual([atoms.length, ...new Set(atoms)], [24_000, 'p(1.5, <a.\\u0020b>, "d. e")', 'q(46, x)']);
  }
});

test('what has no meaning here is refused by name and line', async () => {
  for (const [text, message] of [
    ['p(X) :- q(X), !.', /:2:15: A cut/],
    ['p(X) :- ( q(X) -> true ; fail ).', /:2:16: This "->" is a cut.* X /],
    ['p([a, b]).', /:2:3: A list/],
    ['p(X) :- q([X|_]).', /:2:11: A list/],
    ['p(f(a)).', /:2:3: The function symbol f\/1/],
    ['p(X) :- q(Y), X = Y + 1.', /:2:21: The function symbol \+\/2.*"is"/],
    ['p(X) :- q(X), write(X), nl.', /:2:15: write\/1 .*side effect/],
    ['p(X) :- q(X), format("~w", X).', /:2:15: format\/2 .*side effect/],
    ['p(L) :- findall(X, q(X), L).', /:2:9: findall\/3/],
    ['p(X) :- q(Y), X is sqrt(Y).', /:2:20: .*sqrt\/1/],
    [':- initialization(main).', /:2:4: The directive initialization\/1/],
    [':- table path(_, min).', /:2:10: .*only some of its answers/],
    ['s --> np, vp.', /:2:3: A grammar rule/],
    ['likes(Mary, wine).', /:2:7: A fact with the variable Mary/],
    ['p(X, Y) :- q(X) ; q(Y).', /:2:6: Nothing gives the variable Y/],
    ['p(X) :- \\+ q(X).', /:2:3: Nothing gives the variable X/],
    ['p(X) :- q(X), X <= 3.', /:2:17: .*Did you mean =</],
    ['p(a)\np(b).', /:3:1: Expected an operator, or the "\."/],
    ["p('a).\n", /:2:3: This quote is not closed/],
    ['p(a). /* open', /:2:7: This comment is never closed/],
    ['p(a)', /:2:5: .*the end of the file/],
  ] as const)
    await assert.rejects(read('bad.pl', `q(1).\n${text}`), fault(message), text);
});

test('size and nesting are limited', async () => {
  for (const text of [
    `p :- ${'('.repeat(10_000)}`,
    `p(X) :- X is ${'1+'.repeat(10_000)}1.`,
    `p :- ${'\\+ '.repeat(10_000)}q.`,
    `p :- ${'(a ; b), '.repeat(40)}c.`,
    `p :- ${'a, '.repeat(10_000)}c.`,
    `p :- ${'\\+ ((a ; b), (c ; d), '.repeat(25)}e${')'.repeat(25)}.`,
  ])
    await assert.rejects(
      read('big.pl', text),
      fault(/limits\.max(Nesting|QueryAtoms)/, 'LIMIT_EXCEEDED'),
      text.slice(0, 30),
    );
  await assert.rejects(
    read('big.pl', `p('${'x'.repeat(2000)}').`, limited({ maxStatementBytes: 1000 })),
    fault(/maxStatementBytes/, 'LIMIT_EXCEEDED'),
  );
});
