/** Seeded mutations of valid DLGP. Whatever comes in, the reader gives statements or a located error. */
import assert from 'node:assert/strict';
import { DlgpReader } from '../../src/formats/dlgp/reader.js';
import { parseDlgp, parseQuery, writeStatement } from '../../src/formats/index.js';
import { BeringError } from '../../src/logic/index.js';

const SAMPLES = [
  '@prefix ex: <http://example.org/>\n@facts\nparent(alice, bob), ex:age(bob, 7).',
  '@base <http://b/> @top thing @una\np(<a>, "x"@en-GB, -1.50e3, true).',
  'wears(M, S), suit(S), M = _:m. % a comment\r\nq().',
  '[grandparent] grandparent(X, Z) :- parent(X, Y), parent(Y, Z).',
  'Y = Z :- mother(X, Y), mother(X, Z).\n! :- parent(X, X).',
  '?(X) :- age(X, A), A >= 18, not banned(X), label(X, L), N = str(L), N != "x".',
  '?(X, 1) :- p(X, _), not (q(X, Y), r(Y)), -X * (2 + X) / 3 < strlen(concat("a", X))',
  'p("""two\nlines""", \'\\u00e9\\n\', "2020-01-01"^^xsd:date, rdf:a\\.b%20, <\\U0001F600>).',
  'p(X) :- q(X), regex(X, "^a", "i") = true, if(X = a, 1, .5) <= abs(X).\n? :- .',
];
const PIECES = [
  ...'()[]<>,.:-?!=@%"\'\\^_+*/ \n\r\t#0aXeé😀\0\uFEFF\u2028',
  ...['\uD800', ':-', '^^', '"""', '_:', 'not ', 'not', 'str(', '@prefix ', '@base <', '@top ', '\\u', '\\U00110000'],
  ...['1e999999999', '__proto__', 'constructor', 'true', 'triple(', 'rdf:type(', 'xsd:integer', '('.repeat(200)],
];

export function fuzzDlgp(seed: number, count: number) {
  let state = seed || 1;
  const below = (bound: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % bound;
  };
  const pick = (items: readonly string[]) => items[below(items.length)]!;
  const mutated = (text: string) => {
    const [at, other] = [below(text.length + 1), pick(SAMPLES)];
    const from = below(other.length);
    const inserted = [pick(PIECES), pick(PIECES), '', other.slice(from, from + below(20))][below(4)];
    return text.slice(0, at) + inserted + (below(30) ? text.slice(at + below(4)) : '');
  };
  const tally = { accepted: 0, refused: 0 };
  for (let index = 0; index < count; index++) {
    let text = pick(SAMPLES);
    for (let edits = 1 + below(3); edits > 0; edits--) text = mutated(text);
    try {
      tally[check(text, below(text.length + 1)) ? 'accepted' : 'refused']++;
    } catch (cause) {
      throw new Error(`Input ${index} of seed ${seed}: ${JSON.stringify(text)}`, { cause });
    }
  }
  return tally;
}

/** Also checks that a cut between two chunks changes nothing, and that what is written reads back the same. */
function check(text: string, cut: number) {
  const whole = outcome(text, () => parseDlgp(text).statements);
  const inChunks = outcome(text, () => {
    const reader = new DlgpReader({});
    // The file reader never cuts inside a character, nor between CR and LF.
    const at = /[\r\uD800-\uDBFF]/.test(text.charAt(cut - 1)) ? 0 : cut;
    reader.write(text.slice(0, at));
    reader.end(text.slice(at));
    return reader.take();
  });
  assert.deepEqual(inChunks, whole);
  if (text.startsWith('?')) outcome(text, () => parseQuery(text));
  if (typeof whole === 'string') return false;
  const written = whole.map(writeStatement);
  assert.deepEqual(parseDlgp(written.join('\n')).statements.map(writeStatement), written);
  return true;
}

/** The result, or the message of an error that lies inside the text. */
function outcome<T>(text: string, read: () => T): T | string {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BeringError)) throw error;
    const { line, column } = error.details as { line: number; column: number };
    assert.ok(error.message.startsWith(`line ${line}, column ${column}: `), error.message);
    assert.ok(column >= 1 && column <= text.split(/\r\n?|\n/)[line - 1]!.length + 1, error.message);
    return error.message;
  }
}
