import { TRUE, isName, makeAtom, type Atom, type Body, type Call, type Term } from '../../logic/index.js';
import type { ExpressionReader } from './expressions.js';
import { FUNCTIONS, TESTS } from './functions.js';
import type { TermReader } from './terms.js';

const NOT = /not(?=[\s(<%])/y;

export interface Readers {
  readonly terms: TermReader;
  readonly expressions: ExpressionReader;
}

export interface Head {
  readonly atoms: readonly Atom[];
  readonly equalities: readonly (readonly [Term, Term])[];
}

/** Reads the atoms and equalities of a fact statement or a rule's head. */
export function readHead(readers: Readers): Head {
  const { lexer } = readers.terms;
  const atoms: Atom[] = [];
  const equalities: [Term, Term][] = [];
  do {
    const start = lexer.start();
    const item = readItem(readers);
    if ('predicate' in item) {
      if (item.predicate === 'not' && item.terms.length === 0 && !/[.,:]/.test(lexer.text.charAt(lexer.start())))
        throw lexer.error('"not" can only stand in a body, after ":-".', start);
      atoms.push(item);
      continue;
    }
    const [left, right] = item.args;
    if (item.operator !== 'same' || typeof left !== 'string' || typeof right !== 'string')
      throw lexer.error('Comparisons and functions can only stand in a body, after ":-".', start);
    equalities.push([left, right]);
  } while (lexer.accept(','));
  return { atoms, equalities };
}

export function readBody(readers: Readers): Body {
  const { lexer } = readers.terms;
  const atoms: Atom[] = [];
  const negated: Atom[][] = [];
  const conditions: Call[] = [];
  do {
    if (lexer.token(NOT)) {
      negated.push(readNegated(readers));
      continue;
    }
    const item = readItem(readers);
    if ('predicate' in item) atoms.push(item);
    else conditions.push(asCondition(item));
  } while (lexer.accept(','));
  return { atoms, negated, conditions };
}

/** Reads `(t1, …, tn)`, or nothing. */
function readTermList(terms: TermReader): Term[] {
  const { lexer } = terms;
  const list: Term[] = [];
  if (!lexer.accept('(') || lexer.accept(')')) return list;
  do list.push(terms.term());
  while (lexer.accept(','));
  lexer.expect(')', '"," or ")"');
  return list;
}

function readNegated(readers: Readers): Atom[] {
  const { lexer } = readers.terms;
  const isGroup = lexer.accept('(');
  const atoms: Atom[] = [];
  do {
    const start = lexer.start();
    const item = lexer.token(NOT) ? undefined : readItem(readers);
    if (!item || !('predicate' in item)) throw lexer.error('Only atoms can stand under "not".', start);
    atoms.push(item);
  } while (isGroup && lexer.accept(','));
  if (isGroup) lexer.expect(')', '"," or ")"');
  return atoms;
}

/** Reads an atom or a comparison. `str(L)` may start either, and only what follows it tells which. */
function readItem({ terms, expressions }: Readers): Atom | Call {
  const { lexer } = terms;
  const start = lexer.start();
  if (expressions.seesOperand()) return expressions.comparison();
  const word = expressions.calledWord();
  if (word !== undefined && FUNCTIONS.has(word.toLowerCase())) {
    const args = expressions.arguments();
    if (expressions.seesOperator() || (!expressions.head && args.some((arg) => typeof arg !== 'string')))
      return expressions.comparison(expressions.functionCall(word, args, start));
    const end = lexer.offset;
    lexer.offset = start;
    const atom = makeAtom(
      terms.term(),
      args.map((arg) => expressions.head?.termFor(arg, start) ?? (arg as Term)),
    );
    lexer.offset = end;
    return atom;
  }
  lexer.offset = start;
  const first = terms.term('an atom');
  if (expressions.seesOperator()) return expressions.comparison(first);
  if (!isName(first)) throw terms.notAName('a predicate or a comparison', start);
  const list = expressions.head ? expressions.headTerms() : readTermList(terms);
  if (word !== undefined && lexer.sees('=')) expressions.functionCall(word, list, start);
  return makeAtom(first, list);
}

function asCondition(comparison: Call): Call {
  const [left, right] = comparison.args;
  const isTest = comparison.operator === 'same' && right === TRUE && typeof left === 'object';
  return isTest && TESTS.has(left.operator) ? left : comparison;
}
