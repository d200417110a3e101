import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  parseDlgp,
  parseDlgpQuery,
  parseQuery,
  parseTerm,
  writeDlgpFacts,
  writeStatement,
} from '../../src/formats/index.js';
import { atomText } from '../../src/logic/index.js';
import { batchAtoms } from '../../src/store/index.js';
import { fuzzDlgp } from './dlgp-fuzz.js';
import { fault } from './knowledge.js';
import { anyAtom } from './random-terms.js';
import { limited, read } from './reading.js';

const written = (text: string) => parseDlgp(text).statements.map(writeStatement);

test('every kind of statement is read', () => {
  const { statements, uniqueNames, top } = parseDlgp(`
    @prefix ex: <http://example.org/> .
    @una @top thing
    @FACTS
    parent(alice, bob), ex:age(bob, 7).
    [grandparent] grandparent(X, Z) :- parent(X, Y), parent(Y, Z).
    Y = Z :- mother(X, Y), mother(X, Z).
    ! :- parent(X, X).
    ? :- raining.
    ?(X) :- ex:age(X, A), A >= 18, not banned(X), N = str(A)`);
  assert.deepEqual({ uniqueNames, top }, { uniqueNames: true, top: 'thing' });
  assert.deepEqual(
    statements.map(({ kind }) => kind),
    ['facts', 'rule', 'rule', 'constraint', 'query', 'query'],
  );
  assert.deepEqual(statements[1]!.place, { line: 6, column: 5 });
  assert.deepEqual(statements.map(writeStatement), [
    'parent(alice, bob), <http://example.org/age>(bob, 7).',
    '[grandparent] grandparent(X, Z) :- parent(X, Y), parent(Y, Z).',
    'Y = Z :- mother(X, Y), mother(X, Z).',
    '! :- parent(X, X).',
    '?() :- raining().',
    '?(X) :- <http://example.org/age>(X, A), not banned(X), A >= 18, N = str(A).',
  ]);
});

test('terms get one spelling', () => {
  for (const [text, term] of [
    ['<a>', 'a'],
    ['<A>', '<A>'],
    ['+01.50', '1.5'],
    ['"2"^^xsd:long', '2'],
    ['2e0', '2'],
    ['9007199254740993', '9007199254740993'],
    [`'it\\'s'^^xsd:string`, `"it's"`],
    ['"""a\n"b" """', '"a\\n\\"b\\" "'],
    ['"x"@EN-us', '"x"@en-us'],
    ['"\\U0001F600"', '"😀"'],
  ])
    assert.equal(parseTerm(text!), term);
  assert.deepEqual(written('@base <http://b/> p(a, <a>, <x:y>).'), [
    '<http://b/p>(<http://b/a>, <http://b/a>, <x:y>).',
  ]);
  assert.deepEqual(written('rdf:type(a, c), triple(a, p, b).'), ['c(a), p(a, b).']);
});

test('variables in facts are unknowns, local to their statement', async () => {
  assert.deepEqual(await read('f.dlgp', 'p(X, X, _). p(X, _:kept, a).', { scope: 's' }), [
    'p(_:s_n0, _:s_n0, _:s_n1)',
    'p(_:s_n2, _:kept, a)',
  ]);
});

test('arithmetic keeps its precedence when written', () => {
  assert.deepEqual(written('?(Y) :- p(X), Y = 1 + X * -2 - (3 - X).'), [
    '?(Y) :- p(X), Y = ((1 + (X * -2)) - (3 - X)).',
  ]);
});

test('a mistake is told with its file, line and column', async () => {
  for (const [text, message] of [
    ['p(a).\nq(b c).', /^f\.dlgp:2:5: Expected "," or "\)" but found "c"/],
    ['p(a).\r\nq(b)', /^f\.dlgp:2:5: .* the end of the text/],
    ['p("open).\n', /:1:3: This text has no closing "/],
    ['Person(a).', /:1:1: .*write <Person> for a name/],
    ['p(rdff:a).', /:1:3: The prefix "rdff:" is not declared. Did you mean "rdf"/],
    ['p(http://a/b).', /:1:3: .*Write a full IRI between/],
    ['@prefx a: <b>', /:1:1: .*Did you mean "@prefix"/],
    ['p(X) :- q(Y), not r(X).', /:1:3: Nothing gives the variable X a value/],
    ['p(X) :- q(X), X < Y.', /:1:19: Nothing gives the variable Y/],
    ['p(X) :- q(Y), X = strln(Y).', /:1:19: "strln" is not a function.*"strlen"/],
    ['not p(a).', /:1:1: "not" can only stand in a body/],
    [`${'p(a).\n'.repeat(30_000)}  p(`, /:30001:5: /],
  ] as const)
    await assert.rejects(read('f.dlgp', text), fault(message));
});

test('a query stands alone, and takes parameters', () => {
  assert.throws(() => parseDlgpQuery('p(a).'), fault(/Expected a query/));
  assert.throws(() => parseDlgpQuery('?(X) :- p(X). q(a).'), fault(/column 15: Expected nothing after/));
  assert.throws(() => parseQuery('?(X) :- p(Y)'), fault(/column 3: Nothing gives the variable X/));
  assert.throws(() => parseQuery('?(X) :- p(X, Who)', { params: new Map([['Woh', 'a']]) }), fault(/"Woh".*"Who"/));
});

test('size and nesting are limited', async () => {
  const small = limited({ maxStatementBytes: 100 });
  const exceeded = (setting: string) => fault(new RegExp(`\\d+: .*limits\\.${setting}`), 'LIMIT_EXCEEDED');
  assert.equal((await read('f.dlgp', 'p(a).'.repeat(1000), small)).length, 1000);
  await assert.rejects(read('f.dlgp', `p("${'é'.repeat(60)}").`, small), exceeded('maxStatementBytes'));
  await assert.rejects(read('f.dlgp', `p("""${'a\n'.repeat(100_000)}`, small), exceeded('maxStatementBytes'));
  for (const deep of ['('.repeat(10_000), '- '.repeat(10_000), 'abs('.repeat(10_000), '1 + '.repeat(10_000)])
    assert.throws(() => parseQuery(`?(X) :- X = ${deep}1`), exceeded('maxNesting'));
  assert.throws(() => parseQuery(`? :- p(${'a, '.repeat(30_000)}a)`), exceeded('maxQueryAtoms'));
  assert.throws(() => parseQuery(`? :- ${'p(X), '.repeat(10_000)}p(X)`), exceeded('maxQueryAtoms'));
});

test('any atoms read back as they were written', () => {
  const property = fc.property(fc.array(anyAtom), (atoms) => {
    const { statements } = parseDlgp(batchAtoms(atoms).map(writeDlgpFacts).join(''));
    const back = statements.flatMap((statement) => (statement.kind === 'facts' ? statement.atoms : []));
    assert.deepEqual(new Set(back.map(atomText)), new Set(atoms.map(atomText)));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('mutated input gives statements or a located error', () => {
  const { accepted, refused } = fuzzDlgp(7, 10_000);
  assert.ok(accepted > 500 && refused > 500, `${accepted} accepted, ${refused} refused`);
});
