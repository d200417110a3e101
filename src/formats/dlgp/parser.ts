import {
  DEFAULT_LIMITS,
  bodyOf,
  limitExceeded,
  substituteAtom,
  variablesOf,
  type Body,
  type Limits,
  type Place,
  type Query,
  type Rule,
  type Statement,
  type Term,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { detach } from '../text/detach.js';
import { numberedUnknown } from '../unknowns.js';
import { readBody, readHead, readTermList, type Head, type Readers } from './conjunction.js';
import { readDirective } from './directives.js';
import { ExpressionReader } from './expressions.js';
import { END, type Lexer } from './lexer.js';
import { namespacesOf, type Namespaces } from './namespaces.js';
import { readLabel } from './quoted.js';
import { requireBound } from './safety.js';
import { TermReader } from './terms.js';

/** What a query may hold for each atom of limits.maxQueryAtoms. A long `in(…)` needs the room. */
const TERMS_PER_ATOM = 100;

interface Heading {
  readonly place: Place;
  readonly label?: string;
}

/** Reads statements one at a time, and keeps what lasts from one to the next. */
export class Parser {
  readonly namespaces: Namespaces;
  readonly limits: Limits;
  private unknowns = 0;

  constructor(private readonly options: ReadOptions) {
    this.namespaces = namespacesOf(options.prefixes);
    this.limits = options.limits ?? DEFAULT_LIMITS;
  }

  /** Reads one directive or statement. Facts with equalities give two statements. */
  next(lexer: Lexer): Statement[] {
    if (this.directive(lexer)) return [];
    const readers = this.readers(lexer);
    const heading = readHeading(lexer);
    if (lexer.accept('?')) return [this.query(readers, heading)];
    if (lexer.accept('!')) {
      lexer.expect(':-');
      const body = this.body(readers, heading);
      lexer.expect('.', '"," or "."');
      requireBound(body, [], readers.terms);
      return [{ kind: 'constraint', body, ...heading }];
    }
    const head = readHead(readers);
    if (lexer.accept(':-')) return [this.rule(head, readers, heading)];
    lexer.expect('.', '",", "." or ":-"');
    return this.facts(head, readers.terms, heading);
  }

  /** Reads a text that holds one query, after any directives. The reader tells where its variables stand. */
  onlyQuery(lexer: Lexer): { query: Query; terms: TermReader } {
    while (this.directive(lexer));
    const readers = this.readers(lexer, TERMS_PER_ATOM * this.limits.maxQueryAtoms);
    const heading = readHeading(lexer);
    lexer.expect('?', 'a query such as "?(X) :- p(X)"');
    const query = this.query(readers, heading);
    if (lexer.peek() !== END) throw lexer.unexpected('nothing after the query');
    return { query, terms: readers.terms };
  }

  private directive(lexer: Lexer): boolean {
    if (!lexer.sees('@')) return false;
    const directive = readDirective(lexer, this.namespaces);
    if (directive) this.options.onDirective?.(directive);
    return true;
  }

  private readers(lexer: Lexer, maxTerms?: number): Readers {
    const terms = new TermReader(lexer, this.namespaces, maxTerms);
    return { terms, expressions: new ExpressionReader(terms, this.limits.maxNesting) };
  }

  private body(readers: Readers, { place }: Heading): Body {
    const { lexer } = readers.terms;
    const isEmpty = lexer.peek() === END || (lexer.sees('.') && !/\d/.test(lexer.text.charAt(lexer.offset + 1)));
    const body = isEmpty ? bodyOf([]) : readBody(readers);
    const most = this.limits.maxQueryAtoms;
    if (body.conditions.length <= most) return body;
    throw limitExceeded('limits.maxQueryAtoms', `This body has more than ${most} comparisons`, place);
  }

  private query(readers: Readers, heading: Heading): Query {
    const { lexer } = readers.terms;
    const answer = readTermList(readers.terms);
    lexer.expect(':-');
    const body = this.body(readers, heading);
    if (lexer.peek() !== END) lexer.expect('.', '"," or "."');
    return { kind: 'query', answer, body, ...heading };
  }

  private rule({ atoms, equalities }: Head, readers: Readers, heading: Heading): Rule {
    const body = this.body(readers, heading);
    readers.terms.lexer.expect('.', '"," or "."');
    // A head variable that the body has only under "not" would silently become existential.
    const negated = new Set(variablesOf(body.negated.flat()));
    const shared = [...variablesOf(atoms), ...equalities.flat()].filter((term) => negated.has(term));
    requireBound(body, shared, readers.terms);
    return { kind: 'rule', head: atoms, equalities, body, ...heading };
  }

  private facts(head: Head, { variables }: TermReader, heading: Heading): Statement[] {
    const { atoms, equalities } = variables.size > 0 ? this.withUnknowns(head, variables.keys()) : head;
    const statements: Statement[] = atoms.length > 0 ? [{ kind: 'facts', atoms, ...heading }] : [];
    if (equalities.length > 0) statements.push({ kind: 'rule', head: [], equalities, body: bodyOf([]), ...heading });
    return statements;
  }

  private withUnknowns({ atoms, equalities }: Head, variables: Iterable<Term>): Head {
    const unknowns = new Map<Term, Term>();
    for (const variable of variables) unknowns.set(variable, numberedUnknown(this.options.scope, this.unknowns++));
    return {
      atoms: atoms.map((atom) => substituteAtom(atom, unknowns)),
      equalities: equalities.map(([a, b]) => [unknowns.get(a) ?? a, unknowns.get(b) ?? b]),
    };
  }
}

function readHeading(lexer: Lexer): Heading {
  const place = lexer.placeOf(lexer.start());
  return lexer.sees('[') ? { place, label: detach(readLabel(lexer)) } : { place };
}
