import { createRequire } from 'node:module';
import { resolve } from 'relative-to-absolute-iri';
import type * as Sparql from 'sparqljs';
import {
  BeringError,
  STANDARD_PREFIXES,
  badInput,
  didYouMean,
  messageOf,
  type Limits,
  type Place,
} from '../../logic/index.js';
import type { ParseOptions } from '../options.js';
import { TokenGuard } from './token-guard.js';

/** The parser needs a base. This one is taken off again, so that `<alice>` is the name `alice`, as in DLGP. */
export const NO_BASE = 'bering-relative:';

/** The library's patterns for these two words take exponential time on the blanks that follow them. */
const UPDATE_WORD = /^(?:insert|delete)(?=[\s#])/i;
/** The next IRI or word, if it holds a `\u` escape. The library reads those only in strings. */
const ESCAPED_WORD = /^(?:<[^\s<>"]{0,4000}|[^\s"'#<]{0,400})\\[uU][^\s<>"'#]{0,4000}/;
const CODE_POINT = /\\u([\dA-Fa-f]{4})|\\U(000[\dA-Fa-f]{5}|0010[\dA-Fa-f]{4})/g;
const SCHEME = /^[a-z][a-z\d+.-]*:/i;
const TOKEN_NAMES: Readonly<Record<string, string>> = {
  ...{ VAR: 'a variable', IRIREF: 'an IRI', PNAME_NS: 'a prefix', PNAME_LN: 'a prefixed name' },
  ...{ INTEGER: 'a whole number', EOF: 'the end of the query', NIL: '"()"' },
};

interface Span {
  readonly first_line: number;
  readonly first_column: number;
  readonly last_line: number;
  readonly last_column: number;
}

/** sparqljs is made with Jison. It has no limits and keeps no places, so both are added through Jison's own parts. */
interface JisonLexer {
  _input: string;
  yytext: string;
  readonly yylloc: Span;
  next(): number | string | false | undefined;
  lex(): number | string;
}

interface JisonParser {
  lexer: JisonLexer;
  readonly terminals_: Readonly<Record<number | string, string>>;
  performAction(this: { $: unknown; _$: Span }, ...args: unknown[]): unknown;
  parse(text: string): Sparql.SparqlQuery;
}

export interface Syntax {
  readonly query: Sparql.Query;
  readonly base: string | undefined;
  /** The spellings of all variables. */
  readonly variables: ReadonlySet<string>;
  placeOf(node: object): Place;
}

export function parseSyntax(text: string, { file, prefixes: given }: ParseOptions, limits: Limits): Syntax {
  // Loaded on first use, which keeps the start of every command short.
  const { Parser } = createRequire(import.meta.url)('sparqljs') as typeof Sparql;
  const prefixes = { ...STANDARD_PREFIXES, ...given };
  const parser = new Parser({ prefixes, baseIRI: NO_BASE, skipValidation: true } as Sparql.ParserOptions);
  const jison = parser as unknown as JisonParser;
  const spans = new Map<unknown, Span>();
  const placeOf = (span: Span | undefined): Place => ({
    ...(file === undefined ? {} : { file }),
    line: span?.first_line ?? 1,
    column: (span?.first_column ?? 0) + 1,
  });
  let token: Span | undefined;
  let reduced: Span | undefined;
  const guard = new TokenGuard(limits, () => placeOf(token));
  const { lexer, performAction } = jison;

  const hasEscapes = /\\u/i.test(text);
  let base: string | undefined;
  let previous = '';

  function lex(this: JisonLexer): number | string {
    for (;;) {
      if (hasEscapes) this._input = this._input.replace(ESCAPED_WORD, unescaped);
      const update = UPDATE_WORD.exec(this._input)?.[0];
      if (update) {
        token = { ...this.yylloc, first_line: this.yylloc.last_line, first_column: this.yylloc.last_column };
        guard.check(update.toUpperCase(), update);
      }
      const type = this.next();
      if (!type) continue;
      token = this.yylloc;
      const name = jison.terminals_[type] ?? '';
      guard.check(name, this.yytext);
      if (name === 'IRIREF') {
        // The library's own resolving keeps the segments "." and "..".
        const given = this.yytext.slice(1, -1);
        const iri = base === undefined || SCHEME.test(given) ? given : resolve(given, base);
        if (previous === 'BASE' && SCHEME.test(iri)) base = iri;
        this.yytext = `<${iri}>`;
      }
      previous = name;
      return type;
    }
  }
  jison.lexer = Object.assign(Object.create(lexer) as JisonLexer, { lex });
  jison.performAction = function (...args): unknown {
    reduced = this._$;
    let result: unknown;
    try {
      result = performAction.apply(this, args);
    } catch (error) {
      // The library stumbles over a `[ … ]` that stands alone in a template, for want of further properties.
      const stack = args[5] as unknown[];
      if (!(error instanceof TypeError) || stack.at(-1) !== undefined) throw error;
      result = performAction.apply(this, args.with(5, stack.with(-1, [])));
    }
    if (typeof this.$ === 'object' && !spans.has(this.$)) spans.set(this.$, reduced);
    reduced = undefined;
    return result;
  };

  let query: Sparql.SparqlQuery;
  try {
    query = jison.parse(text);
  } catch (error) {
    if (error instanceof BeringError) throw error;
    throw badInput(explained(error, Object.keys(prefixes)), placeOf(reduced ?? token));
  }
  if (query.type !== 'query')
    throw badInput('Expected SELECT, ASK, CONSTRUCT or DESCRIBE but found the end of the query.', placeOf(token));
  return { query, base, variables: guard.variables, placeOf: (node) => placeOf(spans.get(node)) };
}

function unescaped(word: string): string {
  return word.replace(CODE_POINT, (_, short?: string, long?: string) =>
    String.fromCodePoint(parseInt(short ?? long!, 16)),
  );
}

function explained(error: unknown, prefixes: readonly string[]): string {
  const { hash } = error as { hash?: { text: string; expected?: string[] } };
  if (!hash) {
    const message = messageOf(error).slice(0, 200);
    const bound = /^Variable used to bind is already bound \((.*)\)/.exec(message)?.[1];
    if (bound) return `${bound} already has a value in this group, so AS cannot set it.`;
    const prefix = /^Unknown prefix: (.*)/.exec(message)?.[1];
    return prefix === undefined
      ? `${message}.`
      : `The prefix "${prefix}:" is not declared.${didYouMean(prefix, prefixes)}`;
  }
  const found = hash.text ? JSON.stringify(hash.text.slice(0, 60)) : 'the end of the query';
  const expected = (hash.expected ?? []).map(
    (quoted) => TOKEN_NAMES[quoted.slice(1, -1)] ?? `"${quoted.slice(1, -1)}"`,
  );
  if (expected.length > 0 && expected.length <= 5) return `Expected ${expected.join(' or ')} but found ${found}.`;
  const hint = /^\w/.test(hash.text) ? ' Write a name as prefix:name or <name>, and a variable as ?name.' : '';
  return `SPARQL does not allow ${found} here.${hint}`;
}
