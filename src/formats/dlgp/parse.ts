import {
  badInput,
  isName,
  isVariable,
  type Prefixes,
  type Query,
  type Statement,
  type Term,
} from '../../logic/index.js';
import type { Directive, ParseOptions } from '../options.js';
import { startOf } from '../text/lines.js';
import { END, Lexer } from './lexer.js';
import { namespacesOf } from './namespaces.js';
import { Parser } from './parser.js';
import { DlgpReader } from './reader.js';
import { TermReader } from './terms.js';

export interface DlgpDocument {
  readonly statements: Statement[];
  /** Those in force at the end, the predeclared ones included. */
  readonly prefixes: Prefixes;
  readonly uniqueNames: boolean;
  readonly top?: Term;
}

/** The commonest spellings that are canonical as they stand: bare names, plain absolute IRIs, plain text, integers. */
const CANONICAL = /^(?:[a-z]\w*|<[a-z]+:[!#-;=?-[\]_a-z~]*>|"[ !#-[\]-~]*"|0|-?[1-9]\d{0,30})$/;

export function parseDlgp(text: string, options: ParseOptions = {}): DlgpDocument {
  let directives: Directive = {};
  const reader = new DlgpReader({
    ...options,
    onDirective: (next): void => void (directives = { ...directives, ...next }),
  });
  reader.end(text);
  return { statements: reader.take(), prefixes: reader.prefixes, uniqueNames: false, ...directives };
}

/** Reads exactly one query without aggregates; its last dot is optional. */
export function parseDlgpQuery(text: string, options: ParseOptions = {}): Query {
  const { query } = new Parser(options).onlyQuery(new Lexer(text, startOf(options.file)));
  if (query.aggregation)
    throw badInput('A query with aggregates can be answered, but it cannot stand here.', query.place);
  return query;
}

/** Reads one term that is not a variable. */
export function parseTerm(text: string, prefixes?: Prefixes): Term {
  if (CANONICAL.test(text)) return text;
  return readAlone(text, prefixes, (terms) => {
    const start = terms.lexer.start();
    const term = terms.term();
    if (isVariable(term)) throw terms.notAName('a name, a literal or an unknown', start);
    return term;
  });
}

export function parsePredicate(text: string, prefixes?: Prefixes): Term {
  if (CANONICAL.test(text) && isName(text)) return text;
  return readAlone(text, prefixes, (terms) => terms.name('a predicate'));
}

function readAlone(text: string, prefixes: Prefixes | undefined, read: (terms: TermReader) => Term): Term {
  const lexer = new Lexer(text, startOf(undefined));
  const term = read(new TermReader(lexer, namespacesOf(prefixes)));
  // "50%" is a mistake here, not 50 and a comment.
  const rest = text.slice(lexer.offset);
  if (rest.trimStart().startsWith('%')) throw lexer.error('Expected one term but found "%" after it.');
  if (lexer.peek() !== END) throw lexer.unexpected('just one term (put text in quotes, and an IRI in "<" and ">")');
  return term;
}
