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
  type Variable,
} from '../../logic/index.js';
import type { ReadOptions } from '../options.js';
import { detach } from '../text/detach.js';
import { numberedUnknown } from '../unknowns.js';
import { readBody, readHead, type Head, type Readers } from './conjunction.js';
import { readDirective } from './directives.js';
import { ExpressionReader } from './expressions.js';
import { HeadTerms } from './head-terms.js';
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
    if (lexer.accept('?')) return [this.query(readers, heading)()];
    if (lexer.accept('!')) {
      lexer.expect(':-');
      const body = this.body(readers, heading);
      lexer.expect('.', '"," or "."');
      requireBound(body, [], readers.terms);
      return [{ kind: 'constraint', body, ...heading }];
    }
    const computed = (readers.expressions.head = new HeadTerms(readers.terms));
    const head = readHead(readers);
    if (lexer.accept(':-')) return [this.rule(head, computed, readers, heading)];
    lexer.expect('.', '",", "." or ":-"');
    if (computed.start !== undefined)
      throw lexer.error(
        'A fact holds terms only. Functions and aggregates need a rule, with a body after ":-".',
        computed.start,
      );
    return this.facts(head, readers.terms, heading);
  }

  /**
   * Reads a text that holds one query, after any directives. The reader tells where its variables stand.
   * `givenAmong` picks the variables that are parameters.
   */
  onlyQuery(
    lexer: Lexer,
    givenAmong?: (variables: Iterable<Variable>) => Variable[],
  ): { query: Query; terms: TermReader } {
    while (this.directive(lexer));
    const readers = this.readers(lexer, TERMS_PER_ATOM * this.limits.maxQueryAtoms);
    const heading = readHeading(lexer);
    lexer.expect('?', 'a query such as "?(X) :- p(X)"');
    const query = this.query(readers, heading);
    if (lexer.peek() !== END) throw lexer.unexpected('nothing after the query');
    return { query: query(givenAmong?.(readers.terms.variables.keys())), terms: readers.terms };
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
    readers.expressions.head = undefined;
    const isEmpty = lexer.peek() === END || (lexer.sees('.') && !/\d/.test(lexer.text.charAt(lexer.offset + 1)));
    const body = isEmpty ? bodyOf([]) : readBody(readers);
    const most = this.limits.maxQueryAtoms;
    if (body.conditions.length <= most) return body;
    throw limitExceeded('limits.maxQueryAtoms', `This body has more than ${most} comparisons`, place);
  }

  /** It reads the query, which is whole once its parameters are known. */
  private query(readers: Readers, heading: Heading): (given?: Variable[]) => Query {
    const { lexer } = readers.terms;
    const computed = (readers.expressions.head = new HeadTerms(readers.terms));
    const answer = readers.expressions.headTerms();
    lexer.expect(':-');
    const body = this.body(readers, heading);
    if (lexer.peek() !== END) lexer.expect('.', '"," or "."');
    return (given) => ({ kind: 'query', answer, ...computed.apply(body, answer, given), ...heading });
  }

  private rule({ atoms, equalities }: Head, computed: HeadTerms, readers: Readers, heading: Heading): Rule {
    const body = this.body(readers, heading);
    readers.terms.lexer.expect('.', '"," or "."');
    // A head variable that the body has only under "not" would silently become existential.
    const negated = new Set(variablesOf(body.negated.flat()));
    const shared = [...variablesOf(atoms), ...equalities.flat()].filter((term) => negated.has(term));
    requireBound(body, shared, readers.terms);
    const parts = computed.apply(body, variablesOf(atoms));
    if (parts.aggregation && equalities.length)
      throw readers.terms.lexer.error(
        'A head cannot hold both an aggregate and an equality. Write two rules.',
        computed.start,
      );
    return { kind: 'rule', head: atoms, equalities, ...parts, ...heading };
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
