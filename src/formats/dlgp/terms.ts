import {
  FALSE,
  TRUE,
  canonicalNumeral,
  didYouMean,
  iriOf,
  isName,
  languageTerm,
  limitExceeded,
  nameTerm,
  textTerm,
  typedTerm,
  variableTerm,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { detach } from '../text/detach.js';
import type { Lexer } from './lexer.js';
import { withBase, type Namespaces } from './namespaces.js';
import { readIri, readText } from './quoted.js';

// Turtle's PN_CHARS_BASE and PN_CHARS, by UTF-16 unit.
const LETTER =
  'A-Za-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uDFFF\\uF900-\\uFDCF\\uFDF0-\\uFEFE\\uFF00-\\uFFFD';
const INNER = `\\u0300-\\u036F${LETTER}\\d_\\u00B7\\u203F\\u2040`;
const LOCAL_ESCAPE = "%[\\dA-Fa-f]{2}|\\\\[_~.!$&'()*+,;=/?#@%-]";

/** `:-` is never a prefix's colon, since a local name cannot start with `-`. */
export const PREFIX = new RegExp(`(?:[${LETTER}][${INNER}.-]{0,255}(?<!\\.))?:(?!-)`, 'y');
const LOCAL = new RegExp(`(?![.-])(?:[${INNER}:.-]+|${LOCAL_ESCAPE})*`, 'y');
const WORD = new RegExp(`[${LETTER}][${INNER}]*`, 'y');
const NUMBER = /[+-]?(?:\d+\.\d*[eE][+-]?\d+|(?:\d*\.)?\d+(?:[eE][+-]?\d+)?)/y;
const LANGUAGE = /@[A-Za-z]+(?:-[A-Za-z\d]+){0,64}/y;
const UNKNOWN = /_:\w[\w-]*/y;
const ANONYMOUS = /_(?!\w)/y;

/** Reads the terms of one statement. */
export class TermReader {
  /** Where each variable first stands. */
  readonly variables = new Map<Variable, number>();
  private count = 0;

  constructor(
    readonly lexer: Lexer,
    private readonly namespaces: Namespaces,
    /** A query is refused as soon as it passes this, and not only once all of it is read. */
    private readonly maxTerms = Infinity,
  ) {}

  term(wanted = 'a term'): Term {
    const { lexer } = this;
    const code = lexer.peek();
    const start = lexer.offset;
    if (++this.count > this.maxTerms)
      throw limitExceeded(
        'limits.maxQueryAtoms',
        `This query has more than ${this.maxTerms} terms`,
        lexer.placeOf(start),
      );
    if (code === 0x22 || code === 0x27) return this.quotedLiteral();
    if (code === 0x3c) return nameTerm(withBase(this.namespaces, detach(readIri(lexer))));
    if (code === 0x5f) return this.underscored();
    if (code < 0x3a) return this.number(wanted);
    const prefix = lexer.match(PREFIX);
    if (prefix !== undefined) return this.prefixedName(prefix.slice(0, -1), start);
    const word = lexer.match(WORD);
    if (word === undefined) throw lexer.unexpected(wanted);
    if (word === TRUE || word === FALSE) return word;
    const isUpperCase = code <= 0x5a || (code > 0x7f && /^\p{Lu}/u.test(word));
    return isUpperCase ? this.variable(word, start) : nameTerm(this.namespaces.base + detach(word));
  }

  name(wanted: string): Term {
    const start = this.lexer.start();
    const term = this.term(wanted);
    if (isName(term)) return term;
    throw this.notAName(wanted, start);
  }

  /** The error for the term just read, where a name had to stand. */
  notAName(wanted: string, start: number): Error {
    const found = this.lexer.text.slice(start, Math.min(this.lexer.offset, start + 60)).trimEnd();
    const hint = /^\p{Lu}/u.test(found) ? ` An upper-case word is a variable; write <${found}> for a name.` : '';
    return this.lexer.error(`Expected ${wanted} but found ${found}.${hint}`, start);
  }

  private variable(spelling: string, start: number): Variable {
    const variable = variableTerm(detach(spelling));
    if (!this.variables.has(variable)) this.variables.set(variable, start);
    return variable;
  }

  private underscored(): Term {
    const { lexer } = this;
    const start = lexer.offset;
    const unknown = lexer.match(UNKNOWN);
    if (unknown !== undefined) return detach(unknown);
    if (lexer.match(ANONYMOUS)) return this.variable(`#${this.variables.size}`, start);
    throw lexer.error('A word cannot start with "_". Write "_" alone for a fresh variable, or "_:id" for an unknown.');
  }

  private number(wanted: string): Term {
    const start = this.lexer.offset;
    const numeral = this.lexer.match(NUMBER);
    if (numeral === undefined) throw this.lexer.unexpected(wanted);
    const term = canonicalNumeral(detach(numeral));
    if (term === undefined || /e-?\d{10}/.test(term)) throw this.lexer.error('This exponent is too large.', start);
    return term;
  }

  private prefixedName(prefix: string, start: number): Term {
    const { lexer, namespaces } = this;
    const namespace = namespaces.prefixes.get(prefix);
    if (namespace === undefined) {
      const hint = lexer.text.startsWith('//', lexer.offset)
        ? ' Write a full IRI between "<" and ">".'
        : didYouMean(prefix, namespaces.prefixes.keys());
      throw lexer.error(`The prefix "${prefix}:" is not declared.${hint}`, start);
    }
    const run = lexer.match(LOCAL) ?? '';
    let end = run.length;
    while (run[end - 1] === '.' && run[end - 2] !== '\\') end--;
    lexer.offset -= run.length - end;
    return nameTerm(namespace + run.slice(0, end).replaceAll('\\', ''));
  }

  private quotedLiteral(): Term {
    const { lexer } = this;
    const text = readText(lexer);
    const language = lexer.match(LANGUAGE);
    if (language !== undefined) return languageTerm(text, language.slice(1));
    return lexer.accept('^^') ? typedTerm(detach(text), iriOf(this.name('a datatype'))) : textTerm(text);
  }
}
